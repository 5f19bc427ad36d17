import numpy as np
import pytest

from hbm.lapack import exponents_of


@pytest.mark.parametrize("size", [1, 2, 7, 26, 27, 40])
def test_exponents_are_those_of_the_first_order_system(size):
    matrices = np.random.default_rng(size).standard_normal((3, size, size))
    matrices[0, 0, 0] *= size == 1  # so that rows must be exchanged
    pull = -np.linalg.inv(matrices[0]) @ np.hstack([matrices[2], matrices[1]])
    wanted = np.linalg.eigvals(np.vstack([np.eye(size, 2 * size, size), pull]))
    assert np.abs(exponents_of(matrices)[:, None] / wanted - 1).min(axis=0).max() < 1e-9


@pytest.mark.parametrize("size", [2, 30])
@pytest.mark.parametrize(("part", "value"), [(0, 0.0), (2, np.nan)])
def test_equations_without_a_solution_are_never_stable(size, part, value):
    matrices = np.array([np.eye(size)] * 3)
    matrices[part, 1, 1] = value
    assert (exponents_of(matrices).real == np.inf).all()
