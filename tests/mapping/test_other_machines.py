"""Degenerate and rescaled machines, and what the map does on request."""

import cmath
import math

import pytest
from norrick import scaled
from support import HZ, PLANAR, case

import whirlmap
from rotormodel.motion import snapshot_of
from rotormodel.threads import no_progress
from transient.settle import settle
from transient.starts import kicked
from validation.checks import check_state
from whirlmap.analyses.map.run import mapped
from whirlmap.mapping.settings import MapOptions

RIGID = {"rub.0.stiffness": None, "rub.0.damping": None}
UNDAMPED = {"rotor.damping": 0, "rotor.tilt_damping": 0, "rub.0.stator.damping": 0}


def at(speed, changes, **options):
    return whirlmap.whirl_map(case("two-whirls", changes), f"{speed} Hz", **options)


def states_at(name, speed, changes, simulate=False):
    made = mapped(case(name, changes), speed, MapOptions(simulate), no_progress)
    return made.system, made.found.states


def test_without_friction_no_whirl_lasts():
    result = at(57, {"rub.0.friction": 0})
    assert result.data["verdict"]["whirl_can_last"] is False
    assert {row["kind"] for row in result.data["states"]} == {"clear", "synchronous"}


def test_a_forward_whirl_is_not_called_safe():
    result = at(120, {"rub.0.friction": 0.01, "bearing.0.kxy": 3e4, "bearing.0.kyx": -3e4})
    assert result.data["verdict"]["whirl_can_last"] is True
    assert "feed itself" in result.summary()[0]
    assert "Running clear is unstable at 120.0 Hz." in result.summary()


@pytest.mark.parametrize("key", ["rub.0.stiffness", "rub.0.stator.stiffness"])
def test_a_stiffness_without_its_unit_is_doubted(key):
    with pytest.warns(whirlmap.ModelWarning, match=f"{key}: .*N/m"):
        case("two-whirls", {key: 3})


def test_without_simulation_no_design_is_called_safe():
    result = at(57, {"rub.0.friction": 0}, simulate=False)
    assert result.data["verdict"]["whirl_can_last"] is None
    assert "one may last" in result.summary()[0]


@pytest.mark.parametrize("contact", [{}, RIGID, {"rub.0.radius": None, "rub.0.damping": 0}])
def test_without_damping_the_whirl_is_unbounded(contact):
    result = at(57, UNDAMPED | contact)
    (row,) = (row for row in result.data["states"] if row["unbounded"])
    assert row["whirl_hz"] < 0
    assert row["peak_amplitude_m"] is None
    assert "without bound" in " ".join(result.summary())


def test_a_machine_that_neither_gains_nor_loses_energy_says_so():
    data = at(57, UNDAMPED | {"rub.0.friction": 0, "rub.0.damping": 0}).data
    assert not any(row["whirl_hz"] for row in data["states"])
    assert "no damping" in " ".join(data["unchecked"])


def test_at_zero_speed_the_rotor_rests():
    (row,) = at(0, {}).data["states"]
    assert (row["kind"], row["stable"], row["peak_amplitude_m"]) == ("clear", True, 0)


def test_the_clear_state_is_the_linear_response():
    speed = HZ * 57
    (row,) = at(57, PLANAR | {"rub": None}).data["states"]
    assert row["synchronous_amplitude_m"] == pytest.approx(
        5 * 20e-6 * speed**2 / abs(3.2e5 - 5 * speed**2 + 18j * speed)
    )
    assert row["growth_rate_per_s"] == pytest.approx(-18 / (2 * 5))


def test_a_planar_rotor_rolls_on_a_fixed_rigid_ring():
    rows = at(2, PLANAR | RIGID | {"rub.0.stator": None, "unbalance": None}).data["states"]
    (rolling,) = (row for row in rows if row["kind"] == "rolling")
    assert rolling["stable"]
    assert rolling["whirl_hz"] == pytest.approx(-2 * 20 / 0.4)
    assert rolling["normal_force_n"] == pytest.approx(4e-4 * (5 * (HZ * 100) ** 2 - 3.2e5))


def test_a_heavy_rotor_lies_on_its_ring():
    changes = PLANAR | {"gravity": "50 m/s^2", "rub.0.friction": 0, "rub.0.stator": None}
    (row,) = at(0, changes).data["states"]
    assert row["normal_force_n"] == pytest.approx((250 - 3.2e5 * 4e-4) / (1 + 3.2e5 / 1e8), rel=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"rub.0.offset_x": "0.1 mm"},
        {"rub.0.runout": "20 um", "rub.0.runout_phase": "40 deg"},
        {"rotor.stiffness_y": "400 kN/m", "rub.0.stator.stiffness_y": "1700 kN/m"},
        {"rub.0.law": "hertz", "rub.0.stiffness": 2e10, "rub.0.damping": 0.5},
        {"rub.0.law": "restitution"},
        RIGID,
        PLANAR,
    ],
)
def test_simulation_confirms_the_balanced_whip(changes):
    system, states = states_at("two-whirls", "42.5 Hz", changes)
    (whip,) = (state for state in states if state.kind == "whip" and state.stable)
    check = check_state(system, whip)
    assert (whip.method, check.outcome) == ("harmonic-balance", "holds")
    assert max(check.errors.values()) < 2e-3


def test_the_partial_rub_that_begins_at_a_neimark_sacker_point():
    system, states = states_at("planar", "15 rad/s", {"rub.0.friction": 0.2})
    (rub,) = (state for state in states if state.kind == "synchronous")
    assert not rub.stable
    assert check_state(system, rub).outcome == "left"
    born = [state for state in states if state.stable and state.whirl_frequency]
    assert [(state.method, check_state(system, state).outcome) for state in born] == [
        ("harmonic-balance", "holds")
    ]


def test_the_subharmonic_that_begins_at_a_period_doubling():
    system, states = states_at("random/01", "137 Hz", {})
    slow = [state for state in states if state.kind == "whip" and -40 < state.whirl_frequency / HZ < -36.5]
    outcomes = {(state.note, state.stable, check_state(system, state).outcome) for state in slow}
    assert outcomes >= {("subharmonic", True, "holds"), (None, False, "left")}


@pytest.mark.filterwarnings("ignore::rotormodel.errors.ModelWarning")
@pytest.mark.parametrize(("length", "mass", "time"), [(1e-3, 1e-6, 1e-2), (30, 1e4, 20)])
def test_a_change_of_scale_changes_nothing(length, mass, time):
    rows = at(60, {}, simulate=False).data["states"]
    others = at(60 / time, scaled(case("two-whirls"), length, mass, time), simulate=False).data["states"]
    units = {
        "whirl_hz": 1 / time,
        "peak_amplitude_m": length,
        "peak_force_n": mass * length / time**2,
        "growth_rate_per_s": 1 / time,
    }
    assert len(rows) == len(others) > 4
    for row, other in zip(rows, others, strict=True):
        for key, unit in units.items():
            assert (other[key] or 0) / unit == pytest.approx(row[key] or 0, rel=1e-5)


def test_the_trigger_separates_kicks_that_whirl_from_those_that_do_not():
    (trigger,) = at(30, {}, trigger=True).data["triggers"]
    system, states = states_at("two-whirls", "30 Hz", {})
    start = snapshot_of(system, next(state for state in states if state.kind == "clear"))

    def whirls(size):
        kicks = (cmath.rect(size, turn * math.pi / 2) for turn in range(4))
        return any(settle(system, kicked(system, start, kick), HZ * 30).state.is_backward for kick in kicks)

    assert whirls(trigger["kick_m_per_s"])
    assert not whirls(0.9 * trigger["kick_m_per_s"])
    assert 0.3 < trigger["estimate_m_per_s"] / trigger["kick_m_per_s"] < 3


def test_the_two_term_form_is_named_in_its_rows():
    rows = [row for row in at(57, {}, two_term=True, simulate=False).data["states"] if row["whirl_hz"]]
    assert len(rows) == len(whirlmap.roots(case("two-whirls"), "57 Hz").data["states"])
    assert all("two-term" in row["note"] for row in rows)
