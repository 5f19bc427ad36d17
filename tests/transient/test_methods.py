import numpy as np
import pytest

import whirlmap
from rotormodel.model import assemble
from transient import equations
from transient.drop import released
from transient.integrate import integrate
from transient.methods import ACCURATE, STABLE, STABLE_REACH


@pytest.mark.parametrize("method", [ACCURATE, STABLE])
def test_the_conditions_of_order_four_hold_and_those_of_order_three_between_the_ends(method):
    rows = method.reshape(-1, 8)[:, :7]
    a, error, dense = rows[:7], rows[7], rows[8:]
    c = a.sum(axis=1)
    trees = np.array([c**0, c, c**2, a @ c, c**3, c * (a @ c), a @ c**2, a @ a @ c])
    values, orders = 1 / np.array([1, 2, 3, 6, 4, 8, 12, 24]), np.array([1, 2, 3, 3])
    assert trees @ a[6] == pytest.approx(values, abs=1e-14)
    assert trees[:4] @ error == pytest.approx(0, abs=1e-14)
    assert trees[:4] @ (0.3 ** np.arange(1, 5) @ dense) == pytest.approx(0.3**orders * values[:4], abs=1e-13)


def test_the_stable_pair_lets_no_lightly_damped_mode_grow_within_its_reach():
    stages = STABLE.reshape(-1, 8)[:7, :7]
    exponents = np.outer(
        np.linspace(0.01, STABLE_REACH, 60), np.exp(1j * (np.pi / 2 + np.array([0, 0.05, 0.25])))
    )
    growth = np.linalg.solve(np.eye(7) - exponents[..., None, None] * stages, np.ones(7))[..., 6]
    assert np.abs(growth).max() <= 1 + 1e-12


def test_paired_panels_late_hints_and_the_stable_pair_change_no_result(monkeypatch):
    # A ribbon that sticks creeps a little, and by how much depends on the order of the hints.
    smooth = {f"catcher.{number}.ribbon.loss_factor": 0 for number in range(3)}
    system = assemble(whirlmap.changed(whirlmap.example("vertical-drop"), smooth))
    start, ends = released(system, 2200.0), []
    for size in (system.size, system.size + 1):
        monkeypatch.setattr(equations, "PAIRED_FROM", size)
        ends.append(integrate(system, start, 2200.0, 0.06, to=2000.0, tolerance=1e-9))
    assert ends[0].steps != ends[1].steps
    assert ends[0].peak_force[:, 0].max() > 500
    assert ends[0].probes[-1] == pytest.approx(ends[1].probes[-1], abs=3e-8)
