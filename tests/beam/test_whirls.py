"""The nonlinear solvers on beam rotors."""

import numpy as np
import pytest
from scipy.optimize import fsolve, minimize_scalar
from support import HZ, case, expected, system_of

import whirlmap
from rotormodel.arrays import isotropic_mean
from whirl.circular import circular_whirls, find_roots


def receptances(system, speed, frequency):
    """Between all contacts, for a circle."""
    mass, damping, stiffness = isotropic_mean(system.matrices(speed))
    rows = isotropic_mean(system.rows)
    return rows @ np.linalg.solve(stiffness + 1j * frequency * damping - frequency**2 * mass, rows.conj().T)


def lasting(model, speed, **options):
    return [row for row in whirlmap.whirl_map(model, speed, **options).data["states"] if row["stable"]]


@pytest.mark.parametrize("speed", [20, 50])
def test_the_roots_of_the_overhung_rotor(speed):
    result = whirlmap.roots(case("overhung"), f"{speed} Hz")
    found = [row for row in result.data["states"] if -400 < row["whirl_hz"] < 0]
    exact = [row for row in expected("overhung")["roots"] if row["speed_hz"] == speed]
    assert [row["kind"] for row in found] == [row["kind"] for row in exact]
    for key in ("whirl_hz", "whirl_amplitude_m", "normal_force_n", "growth_rate_per_s"):
        assert [row[key] for row in found] == pytest.approx([row[key] for row in exact], rel=2e-3)
    assert "checked up to 500 Hz" in str(result)


def test_a_pair_of_roots_is_kept_right_up_to_its_fold():
    system = system_of("overhung")

    def lean(frequency):
        alpha = receptances(system, 20 * HZ, frequency)[0, 0]
        return -alpha.imag / alpha.real

    # Below the least friction that balances the damping there is no whirl, and just above it there are two.
    fold = minimize_scalar(lean, bounds=(-30 * HZ, -14 * HZ), options={"xatol": 1e-8})
    for excess, count in ((1e-9, 2), (-1e-9, 0)):
        nearly = system_of("overhung", {"rub.0.friction": fold.fun * (1 + excess)})
        pair = [state.whirl_frequency for state in circular_whirls(nearly, 20 * HZ)]
        assert len(set(pair)) == count
        assert pair == pytest.approx(count * [fold.x], rel=1e-4)


def test_the_pencil_has_every_root_that_a_dense_scan_finds():
    system = system_of("two-contacts", {"rub.1.clearance": 0.008})
    scan = -HZ * np.linspace(1000, 1, 4000)
    values = np.array([((1 + 0.3j) * receptances(system, 300.0, at)[0, 0]).imag for at in scan])
    crossings = scan[np.flatnonzero(values[1:] * values[:-1] < 0)]
    (roots,) = find_roots(system, np.array([300.0]))
    found = [state.whirl_frequency for state in roots.states if state.contact == 0 and state.kind == "whip"]
    found += [
        root.frequency.real for root in roots.rejected if root.contact == 0 and root.reason != "complex"
    ]
    assert len(crossings) >= 3
    assert sorted(at for at in found if scan[0] < at < 0) == pytest.approx(crossings, abs=scan[1] - scan[0])


def test_a_whirl_that_would_pass_through_another_ring_is_rejected():
    def slow_whips(clearance):
        data = whirlmap.roots(case("two-contacts", {"rub.1.clearance": clearance}), "40 Hz").data
        blocked = [row["whirl_hz"] for row in data["rejected"] if row["reason"] == "another contact touches"]
        return [
            row["whirl_hz"] for row in data["states"] if row["contact"] == "rub 0" and row["stable"]
        ], blocked

    (*_, free), _ = slow_whips("0.6 mm")
    states, blocked = slow_whips("0.31 mm")
    assert pytest.approx(free) not in states
    assert pytest.approx(free) in blocked


def test_a_whirl_on_two_rings_at_once_satisfies_both_contact_laws():
    changes = {"unbalance": []}
    system, gaps = system_of("two-contacts", changes | {"reduction.method": "none"}), np.array([3e-4, 6e-4])

    def mismatch(unknowns):
        frequency, *normal, angle = unknowns
        directions = np.exp(1j * np.array([0.0, angle]))
        motion = -receptances(system, 40 * HZ, frequency) @ ((1 + 0.3j) * directions * normal)
        return 1e4 * (motion - (gaps + np.divide(normal, 1e8)) * directions).view(float)

    exact, _, converged, _ = fsolve(mismatch, [-50 * HZ, 1000.0, 1000.0, 0.0], full_output=True)
    assert converged == 1
    assert min(exact[1:3]) > 100
    rows = lasting(case("two-contacts", changes), "40 Hz", simulate=False)
    (both,) = [row for row in rows if -60 < (row["whirl_hz"] or 0) < -45]
    assert both["method"] == "harmonic-balance"
    assert HZ * both["whirl_hz"] == pytest.approx(exact[0], rel=1e-4)
    assert both["normal_force_n"] == pytest.approx(max(exact[1:3]), rel=1e-3)


def test_a_jeffcott_rotor_and_its_beam_equivalent_give_the_same_map():
    lumped, beam = (
        whirlmap.whirl_map(case(name, {"speeds.points": 16}), simulate=False).data
        for name in ("two-whirls", "jeffcott-as-beam")
    )
    assert len(lumped["states"]) > 50
    for table in ("states", "events"):
        for ours, theirs in zip(beam[table], lumped[table], strict=True):
            assert (ours["kind"], ours.get("stable")) == (theirs["kind"], theirs.get("stable"))
            for key in ("speed_hz", "whirl_hz", "peak_amplitude_m", "normal_force_n"):
                assert (ours.get(key) or 0) == pytest.approx(theirs.get(key) or 0, rel=1e-4)


@pytest.mark.parametrize("name", ["overhung", "two-contacts"])
def test_simulation_agrees_with_the_map(name):
    result = whirlmap.validate(case(name), "20 Hz", samples=1)
    assert result.ok
    assert [row for row in result.data["checks"] if row["kind"] == "whip" and row["outcome"] == "holds"]


def test_on_anisotropic_bearings_the_whirl_is_found_from_the_mean_and_simulation_stays_on_it():
    bearings = [{"at": at, "kxx": 1.4e7, "kyy": 6e6, "damping": 5e3} for at in (0.0, 1.0)]
    model = case("overhung", {"bearing": bearings, "unbalance": []})
    (whip,) = [row for row in lasting(model, "20 Hz", simulate=False) if row["kind"] == "whip"]
    seen = whirlmap.simulate(model, "20 Hz", "2 s", start_on="-31 Hz").data["states"][0]
    assert whip["method"] == "harmonic-balance"
    assert whip["peak_force_n"] > 1.02 * whip["normal_force_n"]
    for key in ("whirl_hz", "whirl_amplitude_m", "peak_amplitude_m", "normal_force_n"):
        assert whip[key] == pytest.approx(seen[key], rel=1e-3)
