import numpy as np
import pytest
from norrick import receptance
from scipy.integrate import solve_ivp
from support import HZ, case, expected, system_of

from hbm.harmonics import family_of
from hbm.measure import state_of
from hbm.problem import Accuracy, Problem
from hbm.seeds import from_circle, settle_regimes
from hbm.stability.floquet import NODES, log_multipliers
from hbm.two_term import two_term
from rotormodel.arrays import to_pairs
from rotormodel.motion import coordinate_lines
from whirl.circular import circular_whirls

MACHINES = {
    "as it is": {},
    "gravity": {"gravity": "9.81 m/s^2"},
    "offset and runout": {"rub.0.offset_x": "30 um", "rub.0.runout": "5 um"},
    "anisotropic": {"rotor.stiffness_y": "360 kN/m", "rub.0.stator.damping_y": 600},
    "hertz": {"rub.0.law": "hertz", "rub.0.stiffness": 4e10, "rub.0.damping": 0.3},
    "rigid": {"rub.0.stiffness": None, "rub.0.damping": None},
}


def root_near(system, speed, whirl):
    return min(circular_whirls(system, HZ * speed), key=lambda root: abs(root.whirl_frequency - HZ * whirl))


def balanced(system, speed, whirl, accuracy=None):
    problem = Problem(system, accuracy)
    return problem, settle_regimes(problem, from_circle(problem, root_near(system, speed, whirl)))


@pytest.mark.parametrize(
    ("name", "speed", "whirl"), [*((name, 42.5, -65) for name in MACHINES), ("as it is", 1, -50)]
)
def test_the_jacobian_matches_differences(name, speed, whirl):
    problem, point = balanced(system_of("two-whirls", MACHINES[name]), speed, whirl, Accuracy(harmonics=2))
    random = np.random.default_rng(0)
    sizes = np.append(np.full(len(point.unknowns) - 2, 10.0), [1.0, 0.1])
    unknowns = point.unknowns + 0.002 * sizes * random.standard_normal(len(sizes))
    columns = problem.evaluate(point.lines, point.regimes, unknowns).columns
    for direction in [sizes * random.standard_normal(len(sizes)), *np.diag(sizes)[-2:]]:
        ahead, behind = (
            problem.evaluate(point.lines, point.regimes, unknowns + step * direction).residual
            for step in (1e-4, -1e-4)
        )
        slope = (ahead - behind) / 2e-4
        assert direction @ columns == pytest.approx(slope, abs=1e-5 * np.abs(slope).max())


@pytest.mark.parametrize("row", expected("two-whirls")["steady"])
def test_the_sideband_is_that_of_the_reference_simulation(row):
    _, point = balanced(system_of("two-whirls"), row["speed_hz"], row["whirl_hz"])
    sideband = abs(point.motion[point.lines.line_at(2, -1), -1])
    assert sideband == pytest.approx(row["sideband_amplitude_m"], rel=2e-3)


def test_lines_are_added_until_the_estimate_is_met_and_the_estimate_holds():
    system = system_of("two-whirls", {"unbalance.0.eccentricity": "60 um"})
    solved = [balanced(system, 100, -77, Accuracy(tolerance)) for tolerance in (1e-3, 1e-6, 1e-10)]
    counts = [len(point.lines) for _, point in solved]
    assert counts[0] < counts[1] < counts[2]
    *rough, exact = (state_of(*pair) for pair in solved)
    for state, tolerance in zip(rough, (1e-3, 1e-6), strict=True):
        assert state.error_estimate <= tolerance
        assert state.whirl_amplitude == pytest.approx(exact.whirl_amplitude, rel=tolerance)


def test_the_response_on_anisotropic_supports_is_that_of_the_real_equations():
    problem, point = balanced(
        system_of("two-whirls", MACHINES["anisotropic"] | MACHINES["gravity"]), 42.5, -65
    )
    frequencies, lines = coordinate_lines(problem.system, state_of(problem, point))
    for time in (0.0, 0.013):
        place = problem.system.rows @ to_pairs(np.exp(1j * frequencies * time) @ lines)
        assert np.exp(1j * point.frequencies * time) @ point.motion[:, 0] == pytest.approx(
            complex(*place), rel=1e-9
        )


def test_an_open_contact_has_no_unknowns_and_changes_nothing():
    wide = system_of("two-contacts", {"rub.1.clearance": "5 mm"})
    root = next(root for root in circular_whirls(wide, HZ * 10) if root.stable and root.contact == 0)
    problem = Problem(wide)
    point = settle_regimes(problem, from_circle(problem, root))
    assert list(problem.acting(point.regimes).pairs) == [0] and not point.forces[:, 1].any()
    # The equations with every pair as an unknown.
    residual, columns = problem.evaluate(point.lines, point.regimes, point.unknowns)
    assert np.abs(residual).max() < 1e-6 * np.abs(point.forces).max()
    assert np.abs(point.tangent @ columns).max() < 1e-3 * np.abs(point.tangent[:, None] * columns).max()


def test_the_second_angle_is_used_only_where_symmetry_is_broken():
    spans = {name: family_of(system_of("two-whirls", MACHINES[name]), True).spans[1] for name in MACHINES}
    assert [name for name in spans if spans[name]] == ["gravity", "offset and runout", "anisotropic"]


def test_floquet_stability_tends_to_that_of_the_circle():
    system = system_of("two-whirls", {"unbalance.0.eccentricity": "1 nm"})
    for row in expected("two-whirls")["roots"]:
        if row["speed_hz"] == 60:
            state = state_of(*balanced(system, 60, row["whirl_hz"]))
            assert state.growth_rate == pytest.approx(row["growth_rate_per_s"], rel=2e-3)


@pytest.mark.parametrize("mean", [0.25, 0.6])
@pytest.mark.parametrize("turns", [0, -1])
def test_floquet_multipliers_of_coupled_mathieu_equations_in_any_frame(mean, turns):
    steps, period = 120, 2 * np.pi
    times = period * (np.arange(steps)[:, None] + NODES).ravel() / steps
    matrices = np.array([[[1, 0.1], [0.1, 1.3]], [[0.02, 0.1], [-0.1, 0.03]], [[mean, 0], [0, 0.9]]])
    rows = np.array([[2.0, 0.5]])

    def tangent(time):
        return np.array([0.01 * np.sin(time), 0.05 * np.cos(time)])[:, None, None]

    def rates(time, state):
        place, velocity = state.reshape(2, 2, 4)
        damping, stiffness = matrices[1:] + rows.T @ tangent(time) @ rows
        return np.append(velocity, -np.linalg.solve(matrices[0], damping @ velocity + stiffness @ place))

    monodromy = solve_ivp(rates, (0, period), np.eye(4).ravel(), rtol=1e-11, atol=1e-12).y[:, -1]
    wanted, step = np.linalg.eigvals(monodromy.reshape(4, 4)), period / steps
    found = log_multipliers(matrices, rows, np.array([*map(tangent, times)]), step, turns, turns * step)
    assert np.abs(np.exp(found)[:, None] / wanted - 1).min(axis=0).max() < 1e-6


def test_the_two_term_form_is_the_papers_equation_21():
    model, system, speed = case("two-whirls"), system_of("two-whirls"), HZ * 57
    root = root_near(system, 57, -77)
    rotor, ring = receptance(model, speed, speed)
    free = 5 * 20e-6 * speed**2 * rotor
    force = free / (rotor + ring - sum(receptance(model, speed, root.whirl_frequency)))
    amplitude = two_term(Problem(system), root).synchronous_amplitude
    assert amplitude == pytest.approx(abs(free - rotor * force), rel=1e-6)
    assert amplitude / 16.36e-6 == pytest.approx(2, rel=0.05)
