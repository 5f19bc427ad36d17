"""Elements at standstill and on pins, and what the verdict says of running clear."""

import numpy as np
import pytest
from machines import BALLS, FREE, SEAL, SPRUNG, machine, speeds
from scipy.optimize import brentq

import whirlmap

STEEL = {"density": 7810, "youngs_modulus": 200e9, "shear_modulus": 80e9}
SHAFT = [{"length": 0.6, "diameter": 0.02, "elements": 6}]
PINNED = {"kind": "beam", "material": STEEL, "shaft": SHAFT, "pinned": [0.0, 0.6], "damping_ratio": 0.02}
LIGHT_SEAL = {"clearance": 1e-3, "stiffness": 1e4, "damping": 300}


@whirlmap.force_law(rate="N/m^3")
def hardening(position, velocity, speed, angle, rate):
    return -rate * abs(position) ** 2 * position


@pytest.mark.parametrize("part", [{"seal": LIGHT_SEAL}, {"ball_bearing": BALLS}], ids=["seal", "balls"])
def test_an_element_on_a_pin_is_refused(part):
    with pytest.raises(whirlmap.InputError, match="pinned there"):
        whirlmap.whirl_map(
            machine(PINNED, **{key: keys | {"at": 0.6} for key, keys in part.items()}), "50 Hz"
        )


def test_a_seal_between_a_pin_and_a_housing_does_not_hide_the_whirl_in_another():
    model = machine(
        PINNED,
        disk={"at": 0.3, "mass": 4.0},
        housing={"name": "cover", "mass": 1.0, "stiffness": 1e7, "damping": 1e3},
        seal=[LIGHT_SEAL | {"at": 0.6, "on": "cover"}, LIGHT_SEAL | {"at": 0.3}],
        gravity=9.81,
    )
    (state,) = whirlmap.simulate(model, "10000 rpm", 3).data["states"]
    assert state["kind"] == "forward"
    assert state["whirl_amplitude_m"] > 3e-4


def test_a_probe_on_a_pin_does_not_stand_for_the_rotor():
    model = machine(PINNED, probe={"at": 0.0}, unbalance={"at": 0.2, "amount": 1e-4})
    (state,) = whirlmap.whirl_map(model, "50 Hz").data["states"]
    assert state["peak_amplitude_m"] > 1e-5


def test_at_standstill_the_rotor_rests_on_the_balls_where_they_stand():
    bearing = BALLS | {"balls": 8, "stiffness": 1e10, "damping": 2e3, "cage_phase": np.pi / 8}
    cosines = np.cos(np.pi / 8 * np.array([1, 3]))
    sag = brentq(lambda depth: 2e10 * depth**1.5 * (cosines**2.5).sum() - 3 * 9.81, 0, 1e-4, xtol=1e-18)
    (state,) = whirlmap.whirl_map(machine(FREE, ball_bearing=bearing, gravity=9.81), "0 Hz").data["states"]
    assert (state["method"], state["stable"]) == ("harmonic-balance", True)
    assert state["peak_amplitude_m"] == pytest.approx(sag, rel=1e-4)


def test_running_clear_is_called_unstable_only_where_no_clear_motion_is_stable():
    def verdict(eccentricity, **parts):
        model = machine(
            SPRUNG, unbalance={"eccentricity": eccentricity}, speeds=speeds(20, 120, 101), **parts
        )
        data = whirlmap.whirl_map(model, simulate=False).data
        assert any(row["kind"] == "clear" and not row["stable"] for row in data["states"])
        return data["verdict"]["unstable_clear_speeds_hz"]

    assert verdict(1e-4, force={"law": "hardening", "parameters": {"rate": 3e11}}) == []
    ((_, high),) = verdict(1e-5, seal=SEAL)
    assert high == pytest.approx(120)
