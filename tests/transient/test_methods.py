from itertools import product

import numpy as np
import pytest

import whirlmap
from rotormodel.modelfile.model import assemble
from transient import equations
from transient.drop import released
from transient.explicit.methods import METHOD, REACH
from transient.integrate import integrate

ROWS = METHOD.reshape(-1, 8)[:, :7]
A, A_BAR, C = ROWS[:7], ROWS[7:14], METHOD.reshape(-1, 8)[7:14, 7]


def terms(power):
    """Each term of an acceleration's series that goes with t^power: its stage values and true coefficient.

    It is a product of factors, each the time, or a lower term integrated once or twice.
    """
    if power == 0:
        return [(np.ones(7), 1.0)]
    found = []
    for first in range(1, power + 1):
        factors = [(C, 1.0)] if first == 1 else []
        factors += [(A @ values, true / first) for values, true in terms(first - 1)]
        if first > 1:
            factors += [(A_BAR @ values, true / first / (first - 1)) for values, true in terms(first - 2)]
        found += [
            (one[0] * rest[0], one[1] * rest[1]) for one, rest in product(factors, terms(power - first))
        ]
    return found


@pytest.mark.parametrize("power", range(5))
def test_the_step_is_of_order_five_and_its_estimate_and_dense_output_of_order_four(power):
    share = 0.3
    dense_velocity, dense_position = (
        share ** np.arange(1, 5) @ ROWS[16:20],
        share ** np.arange(2, 6) @ ROWS[20:],
    )
    for values, true in terms(power):
        once, twice = true / (power + 1), true / (power + 1) / (power + 2)
        assert A[6] @ values == pytest.approx(once, abs=1e-13)
        if power < 4:
            assert A_BAR[6] @ values == pytest.approx(twice, abs=1e-13)
            assert ROWS[14] @ values == pytest.approx(0, abs=1e-13)
            assert dense_velocity @ values == pytest.approx(once * share ** (power + 1), abs=1e-13)
            assert dense_position @ values == pytest.approx(twice * share ** (power + 2), abs=1e-13)


@pytest.mark.parametrize(
    ("ratio", "reach", "allowed"),
    [
        (0.0, REACH, 1.021),
        (0.01, 5.3, 1.0),
        (0.05, 5.3, 1.0),
        (0.15, 5.3, 1.0),
        (0.5, 4.0, 1.0),
        (1.0, 2.9, 1.0),
    ],
)
def test_a_mode_does_not_grow_within_the_reach_of_a_step(ratio, reach, allowed):
    starts = np.array([[np.ones(7), np.zeros(7)], [C, np.ones(7)]])
    for frequency in np.linspace(0.01, reach, 300):
        spring, damper = frequency**2, 2 * ratio * frequency
        stages = np.linalg.solve(np.eye(7) + spring * A_BAR + damper * A, ([-spring, -damper] @ starts).T)
        step = starts[:, :, 6].T + np.array([A_BAR[6], A[6]]) @ stages
        assert np.abs(np.linalg.eigvals(step)).max() <= allowed


def test_paired_panels_and_late_hints_change_no_result(monkeypatch):
    # A ribbon that sticks creeps a little, and by how much depends on the order of the hints.
    smooth = {f"catcher.{number}.ribbon.loss_factor": 0 for number in range(3)}
    system = assemble(whirlmap.changed(whirlmap.example("vertical-drop"), smooth))
    start, ends = released(system, 2200.0), []
    for size in (system.size, system.size + 1):
        monkeypatch.setattr(equations, "PAIRED_FROM", size)
        ends.append(integrate(system, start, 2200.0, 0.06, to=2000.0, tolerance=1e-9))
    assert (ends[0].probes[-1] != ends[1].probes[-1]).any()
    assert ends[0].peak_force[:, 0].max() > 500
    assert ends[0].probes[-1] == pytest.approx(ends[1].probes[-1], abs=3e-8)
