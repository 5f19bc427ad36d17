"""Input that can be read, but not as it was meant, and options that would have no effect."""

import warnings

import pytest
from support import CASES, case

import whirlmap
from rotormodel.modelfile.plausible import clearance_doubts

FAN, SHAFT = "faults/thousands-point", "faults/bearing-loads"
SOUND = {FAN: {"speeds.stop": "4500 rpm"}, SHAFT: {}}


def doubts(name, changes):
    with warnings.catch_warnings(record=True, action="always") as caught:
        case(name, SOUND[name] | changes)
    return "\n".join(str(each.message) for each in caught)


@pytest.mark.parametrize(
    ("name", "path", "text", "remedy"),
    [
        (FAN, "unbalance.0", {"amount": "500 gr-mm"}, "g for grams"),
        (FAN, "unbalance.0", {"amount": "5 Gr*in"}, "g for grams"),
        (FAN, "rotor.mass", "12000 grs", "g for grams"),
        (FAN, "rotor.mass", "2 mt", "t for metric tons"),
        (FAN, "rotor.mass", "2 Mt", "t for metric tons"),
        (SHAFT, "rotor.material.density", "7.85 gr/cm3", "g for grams"),
        (SHAFT, "rotor.material.youngs_modulus", "30 mpsi", "Mpsi"),
        (SHAFT, "bearing.0.stiffness", "3 Mlbf/in", "a thousand or a million"),
    ],
)
def test_a_unit_with_two_likely_meanings_is_refused(name, path, text, remedy):
    with pytest.raises(whirlmap.InputError, match=f"is ambiguous: write .*{remedy}"):
        doubts(name, {path: text})


@pytest.mark.parametrize(
    ("name", "path", "text", "words"),
    [
        (FAN, "rotor.mass", "2 stone", "read as 12.7 kg, with stone as a stone"),
        (FAN, "rotor.stiffness", "900 dN/um", "dN as a decinewton"),
        (FAN, "rub.0.radius", "30 Mm", "Mm as a megameter"),
        (FAN, "rub.0.stiffness", "50 mN/m", "mN as milli-N"),
        (FAN, "speeds.stop", "400 r/s", "r as a revolution"),
        (SHAFT, "bearing.0.damping", "2 mN*s/m", "read as 0.002 N*s/m"),
        (
            FAN,
            "speeds.stop",
            "4.500 rpm",
            'read as 4.5 rpm, with a decimal point; if that separates thousands, write "4500 rpm"',
        ),
        (FAN, "speeds.stop", "120.000 1/min", 'write "120000 1/min"'),
        (FAN, "speeds.stop", "1.200 Hz", 'write "1200 Hz"'),
        (FAN, "unbalance.0.service_speed", "3.000 rpm", 'write "3000 rpm"'),
        (FAN, "rub.0.stator.stiffness", "3.000 N/m", 'write "3000 N/m"'),
        (SHAFT, "rotor.material.density", "7.850 kg/m^3", 'write "7850 kg/m^3"'),
        (SHAFT, "rotor.material.youngs_modulus", "205.000 MPa", 'write "205000 MPa"'),
        (SHAFT, "rating.0.dynamic_load", "32.500 N", 'write "32500 N"'),
        (SHAFT, "rotor.material.density", 0.283, "0.283 kg/m^3 is not the density of a solid"),
        (SHAFT, "rotor.material.density", 7.85e-9, "is not the density of a solid"),
        (SHAFT, "rotor.material.density", "7850 g/cm^3", "is not the density of a solid"),
        (SHAFT, "rotor.material.youngs_modulus", 205000, "205000 Pa is unusually soft"),
        (SHAFT, "rotor.material.youngs_modulus", 30e6, "unusually soft"),
        (SHAFT, "rotor.material.youngs_modulus", "205000 GPa", "unusually stiff"),
        (SHAFT, "rotor.material.shear_modulus", 81200, "shear_modulus: 81200 Pa is unusually soft"),
        (SHAFT, "disk.1", {"at": 0.5, "diameter": 0.2, "width": 0.02, "density": 2.7}, "disk.1.density"),
        (FAN, "seal.0", {"clearance": 0.012, "stiffness": 1e5, "damping": 10.0}, "12 mm is unusually wide"),
        (FAN, "reduction.method", "guyan", "has no effect on a Jeffcott rotor"),
        (SHAFT, "reduction", {"method": "none", "modes": 4}, "reduction.modes: has no effect"),
        (FAN, "speeds.points", 1, "only start is solved"),
    ],
)
def test_a_likely_slip_is_warned_of_by_its_cause(name, path, text, words):
    assert words in doubts(name, {path: text})


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        (FAN, {"speeds.stop": "4.5 rpm"}),
        (FAN, {"speeds.stop": "75.000 Hz", "rotor.mass": "12.000 kg", "gravity": "9.810 m/s^2"}),
        (
            FAN,
            {
                "rotor.mass": "0.8 slug",
                "rotor.stiffness": "900 kilonewton/meter",
                "rub.0.radius": "1.181 inches",
            },
        ),
        (SHAFT, {"rotor.shaft.0.length": "1.000 m", "rotor.material.density": "7.850 g/cm^3"}),
        (SHAFT, {"rotor.material.density": 1e-6, "rotor.material.youngs_modulus": "30 Mpsi"}),
        (
            SHAFT,
            {
                "rotor.material.density": 0,
                "rotor.material.youngs_modulus": 1e15,
                "rotor.material.shear_modulus": 1e15,
            },
        ),
    ],
)
def test_what_is_rightly_read_is_not(name, changes):
    assert doubts(name, changes) == ""


def test_a_clearance_is_judged_by_its_radius():
    assert "12 mm is unusually wide on a radius of 30 mm" in clearance_doubts(0.012, 0.03)[0]
    assert "unusually tight" in clearance_doubts(0.3e-6, 0.03)[0]
    assert clearance_doubts(0.002, 0.01) == clearance_doubts(0.012, 1.5) == []


def test_a_misreading_is_in_the_result_until_its_value_changes(cli):
    run = cli("modes", CASES / f"{FAN}.toml", "--json")
    assert '"4500 rpm"' in run.err
    assert '"4500 rpm"' in run.json["warnings"][0]
    with pytest.warns(whirlmap.ModelWarning):
        model = case(FAN, {"speeds.points": 2})
    assert whirlmap.modes(whirlmap.changed(model, {"rub.0.friction": 0.1})).data["warnings"]
    assert not whirlmap.modes(whirlmap.changed(model, {"speeds.stop": "4500 rpm"})).data["warnings"]
    with pytest.warns(whirlmap.ModelWarning, match='"6000 rpm"'):
        whirlmap.changed(model, {"speeds.stop": "6.000 rpm"})


@pytest.mark.filterwarnings("error::whirlmap.ModelWarning")
def test_a_saved_model_is_not_doubted_for_its_decimals(tmp_path):
    model = case(SHAFT, {"bearing.0.kxy": 12.345})
    whirlmap.save_model(model, tmp_path / "saved.toml")
    assert whirlmap.load_model(tmp_path / "saved.toml") == model


def test_none_is_a_method_where_it_is_one_and_else_takes_a_key_out(cli):
    run = cli("modes", CASES / f"{SHAFT}.toml", "--set=reduction.method=none", "--set=gravity=none", "--json")
    reduction = run.json["reduction"]
    assert (reduction["method"], reduction["coordinates"], run.json["static"]) == ("none", 164, None)


@pytest.mark.parametrize("path", ["rub.0.stifness", "rub.1", "rub.1.stiffness", "gravty", "rotor.mass.x"])
def test_what_is_not_there_cannot_be_taken_out(cli, path):
    run = cli("modes", "wide-gap", f"--set={path}=none")
    assert (run.status, "to take out" in run.err) == (2, True)


LIFE = ("life", "--load=3 kN", "--speed=900 rpm")
BALL = (*LIFE, "--type=ball", "--rating=30 kN")


@pytest.mark.parametrize(
    ("command", "words"),
    [
        (("shaft", "--torque=10 Nm", "--diameter=20 mm", "--speed=9 Hz"), "speed: has no effect"),
        (("shaft", "--torque=10 Nm", "--diameter=20 mm", "--sag-ratio=900"), "sag_ratio: has no effect"),
        ((*BALL, "--contact-angle=25 deg"), "contact_angle: has no effect"),
        ((*BALL, "--contact-angle=25 deg", "--axial-load=1 kN", "--f0=13"), "f0: has no effect"),
        ((*LIFE, "--type=roller", "--candidate=a=ball:30 kN"), "type: has no effect"),
        ((*BALL, "--required-life=20.000 h"), 'write "20000 h"'),
        (("modes", "wide-gap", "--speed=3.000 rpm"), 'write "3000 rpm"'),
        (
            ("bearings", "wide-gap", "--set=seal.0={clearance=1e-3,stiffness=1,damping=1}", "--load=1 kN"),
            "load: has no effect",
        ),
    ],
)
def test_an_option_is_not_dropped_or_misread_in_silence(cli, command, words):
    run = cli(*command, "--json")
    assert (run.status, words in run.err) == (0, True)
