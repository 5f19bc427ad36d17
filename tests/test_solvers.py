"""The public names of `whirl`, `hbm` and `transient`, against the closed forms of a Jeffcott rotor."""

import math
import pkgutil

import numpy as np
import pytest
from scipy.optimize import brentq
from support import HZ, case, expected

import hbm
import transient
import whirl
import whirlmap
from whirlmap import InputError, ModelWarning, SolveError

# Those of cases/planar.toml, whose mass is 1 kg.
STIFFNESS, DAMPING, UNBALANCE, CLEARANCE, FRICTION, RING = 100.0, 5.0, 0.1, 0.105, 0.11, 2500.0
DAMPED = math.sqrt(STIFFNESS - DAMPING**2 / 4)


def planar(changes=None):
    return hbm.build_system(case("planar", changes))


def dynamic_stiffness(frequency):
    return complex(STIFFNESS - frequency**2, DAMPING * frequency)


def dry_whip():
    """Its frequency and radius: friction balances damping, and the ring carries the rest."""
    frequency = -(DAMPING + math.sqrt(DAMPING**2 + 4 * FRICTION**2 * STIFFNESS)) / (2 * FRICTION)
    return frequency, RING * CLEARANCE / (RING + STIFFNESS - frequency**2)


def annular_rub(speed):
    """The coefficients of the quadratic in the radius r, from |Z r + (1 + iμ) k (r − s)| = u Ω²."""
    ring = complex(1, FRICTION) * RING
    slope, offset = dynamic_stiffness(speed) + ring, -ring * CLEARANCE
    return (
        abs(slope) ** 2,
        2 * (slope * offset.conjugate()).real,
        abs(offset) ** 2 - (UNBALANCE * speed**2) ** 2,
    )


@pytest.mark.parametrize("package", [whirl, hbm, transient])
def test_each_public_name_is_documented_and_no_submodule_hides_it(package):
    assert not set(package.__all__) & {module.name for module in pkgutil.iter_modules(package.__path__)}
    assert all(getattr(package, name).__doc__ for name in package.__all__)
    assert not hasattr(package, "Problem")


def test_the_root_and_the_balance_give_the_dry_whip_and_its_exponent():
    frequency, radius = dry_whip()
    system = planar({"unbalance": []})
    (root,) = (each for each in whirl.circular_whirls(system, "3 Hz") if not each.unbounded)
    solution = hbm.solve(system, 3 * HZ, root)
    # Radius and angle in the rotating frame, without the free phase.
    spring = STIFFNESS - frequency**2 + RING
    matrix = [
        [0, 1, 0],
        [-spring, -DAMPING, 2 * frequency],
        [-DAMPING * frequency - FRICTION * RING, -2 * frequency, -DAMPING],
    ]
    growth = np.linalg.eigvals(matrix).real.max()
    for state in (root, solution.state):
        assert (state.whirl_frequency, state.peak_amplitude) == pytest.approx((frequency, radius), rel=1e-8)
        assert (state.stable, state.growth_rate) == (False, pytest.approx(growth, rel=1e-6))
    assert hbm.floquet_exponent(solution) == pytest.approx(growth, rel=1e-6)


def test_the_clear_response_has_the_linear_amplitude_phase_and_exponent():
    solution = hbm.solve(planar(), 5.0)
    line = solution.amplitudes[solution.frequencies == 5.0]
    assert line == pytest.approx([UNBALANCE * 25 / dynamic_stiffness(5.0)])
    exponent = hbm.floquet_exponent(solution)
    assert (exponent.real, abs(exponent.imag)) == pytest.approx((-DAMPING / 2, DAMPED))


def test_where_the_clear_response_does_not_fit_the_solution_is_the_full_annular_rub():
    state = hbm.solve(planar(), 12.0).state
    assert (state.kind, state.peak_amplitude) == (
        "synchronous",
        pytest.approx(max(np.roots(annular_rub(12)))),
    )


def test_the_branch_touches_folds_and_comes_clear_where_the_closed_forms_do():
    def overlap(speed):
        return UNBALANCE * speed**2 / abs(dynamic_stiffness(speed)) - CLEARANCE

    def discriminant(speed):
        square, linear, constant = annular_rub(speed)
        return linear**2 - 4 * square * constant

    branch = hbm.follow(hbm.solve(planar(), 5.0), 2.5, 75.0)
    speeds = {
        kind: [each.speed for each in branch.events if each.kind == kind] for kind in ("contact", "fold")
    }
    assert speeds["contact"] == pytest.approx([brentq(overlap, 5, 10), brentq(overlap, 20, 75)], rel=1e-5)
    assert max(speeds["fold"]) == pytest.approx(brentq(discriminant, 40, 50), rel=1e-5)
    assert branch.is_complete
    assert [branch.solutions[end].state.speed for end in (0, -1)] == pytest.approx([2.5, 75.0])
    radii = sorted(each.state.peak_amplitude for each in branch.at(45.0))
    assert radii == pytest.approx([overlap(45) + CLEARANCE, *sorted(np.roots(annular_rub(45)))])
    assert branch.at(80.0) == []


def test_a_kick_dies_away_as_a_damped_sine_and_a_run_goes_on_from_its_state():
    system = planar({"unbalance": []})
    first = transient.simulate(system, 5.0, "0.4 s", kick="0.5 m/s", tolerance=1e-10)
    second = transient.simulate(system, 5.0, 0.4, first.state, tolerance=1e-10)
    for run, time in ((first, first.time), (second, 0.4 + second.time)):
        assert run.orbit == pytest.approx(
            0.5 / DAMPED * np.exp(-DAMPING / 2 * time) * np.sin(DAMPED * time), abs=1e-8
        )
        assert (run.state.stable, run.normal_force.any()) == (None, False)


def test_growth_without_bound_is_an_answer():
    run = transient.simulate(planar({"rub.0.friction": 0.3}), 5.0, "60 s", kick=30.0)
    assert (run.state.unbounded, run.state.stable, run.time[-1] < 60) == (True, False, True)


def test_a_balanced_rotor_does_not_settle_on_an_unstable_equilibrium():
    """Cross-coupling above the damping times the natural frequency drives a forward whirl."""
    system = planar({"unbalance": [], "rub": [], "bearing": [{"kxy": 100, "kyx": -100}]})
    assert transient.simulate(system, 5.0, "60 s").state.unbounded


@pytest.mark.parametrize("row", expected("two-whirls")["steady"][:2])
def test_the_three_solvers_lead_to_the_reference_whirl(row):
    system, speed = whirl.build_system(case("two-whirls")), f"{row['speed_hz']} Hz"
    roots = [root for root in whirl.circular_whirls(system, speed) if root.stable]
    root = min(roots, key=lambda root: abs(root.whirl_frequency - HZ * row["whirl_hz"]))
    balanced = hbm.solve(system, speed, root).state
    for state in (balanced, transient.simulate(system, speed, "2 s", balanced).state):
        assert state.stable
        assert state.whirl_frequency == pytest.approx(HZ * row["whirl_hz"], rel=1e-4)
        assert state.whirl_amplitude == pytest.approx(row["whirl_amplitude_m"], rel=1e-3)


def test_a_solve_that_fails_raises():
    root = next(each for each in whirl.circular_whirls(planar(), 5.0) if not each.unbounded)
    with pytest.raises(SolveError, match="did not converge"):
        hbm.solve(planar({"rub.0.friction": 0.0}), 5.0, root)


@pytest.mark.filterwarnings("ignore:.*beyond the table")
def test_a_reduced_model_refuses_speeds_that_it_was_not_built_for():
    model = whirlmap.example("turbine")
    system = whirl.build_system(model)
    too_fast = 1.1 * system.trusted_frequency
    with pytest.raises(InputError, match="higher top_speed"):
        whirl.circular_whirls(system, too_fast)
    assert whirl.build_system(model, too_fast).trusted_frequency > too_fast
    with pytest.warns(ModelWarning, match="reduction.frequency"):
        whirl.circular_whirls(system, "5000 rpm")


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda system: hbm.build_system("planar.toml"), "model: expected"),
        (lambda system: hbm.solve(case("planar"), 5.0), "system: expected"),
        (lambda system: hbm.solve(system, "50"), "speed: .* needs a unit"),
        (lambda system: hbm.solve(system, -5.0), "speed: .* not negative"),
        (lambda system: hbm.solve(system, math.nan), "speed: "),
        (lambda system: hbm.solve(system, 5.0, harmonics=0), "harmonics"),
        (lambda system: hbm.solve(system, 5.0, hbm.solve(system, 5.0)), "near: expected"),
        (lambda system: hbm.solve(hbm.build_system(whirlmap.example("vertical-drop")), 5.0), "catcher"),
        (lambda system: hbm.follow(hbm.solve(system, 5.0), 6.0, 7.0), "holds the solution's"),
        (lambda system: hbm.floquet_exponent(hbm.solve(system, 5.0).state), "solution: expected"),
        (lambda system: whirl.circular_whirls(planar({"rub": []}), 5.0), r"add a \[\[rub\]\]"),
        (lambda system: transient.simulate(system, 5.0, 0.0), "duration: expected"),
        (lambda system: transient.simulate(system, 5.0, "100 h"), "start another"),
        (lambda system: transient.simulate(system, 5.0, 1.0, hbm.solve(system, 5.0)), "start: expected"),
        (
            lambda system: transient.simulate(
                hbm.build_system(case("two-whirls")), 5.0, 1.0, transient.simulate(system, 5.0, 1.0).state
            ),
            "another machine",
        ),
    ],
)
def test_bad_input_is_refused_by_name(call, words):
    with pytest.raises(InputError, match=words):
        call(planar())
