import numpy as np
import pytest

from rotormodel.arrays import real_form
from rotormodel.native.eigenvalues import eigenvalues_of, exponents_of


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


def with_spectrum(values, random):
    """A dense real matrix with these eigenvalues and their conjugates."""
    turn = np.linalg.qr(random.standard_normal((2 * len(values),) * 2))[0]
    return turn @ real_form(np.diag(values)) @ turn.T, np.append(values, np.conj(values))


@pytest.mark.parametrize("size", [1, 2, 3, 9, 30])
@pytest.mark.parametrize("scale", [1e-200, 1.0, 1e200])
def test_eigenvalues_that_are_repeated_undamped_or_far_apart(size, scale):
    random = np.random.default_rng(size)
    spread = random.uniform(1, 2, size)
    for values in (1j * spread, np.ones(size), np.round(spread) * (1j - 0.01), np.geomspace(1, 1e-300, size)):
        matrix, wanted = with_spectrum(values, random)
        gaps = np.abs(eigenvalues_of(scale * matrix)[:, None] / scale - wanted)
        assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 1e-13


@pytest.mark.parametrize("size", [3, 4, 8, 17])
def test_a_cyclic_shift_on_which_the_usual_shifts_stand_still(size):
    found = eigenvalues_of(np.roll(np.eye(size), 1, axis=0))
    assert np.abs(found[:, None] - np.exp(2j * np.pi * np.arange(size) / size)).min(axis=0).max() < 1e-13


def test_a_turning_frame_shifts_each_circular_mode_by_its_rate():
    # z'' + (0.2 − 3i) z' + 4z = 0, and z = r e^{5it}.
    modes = np.roots([1, 0.2 - 3j, 4]) - 5j
    found = exponents_of(real_form(np.array([1, 0.2 - 3j, 4])[:, None, None]), 5.0)
    assert np.abs(found[:, None] - np.append(modes, modes.conj())).min(axis=0).max() < 1e-13
