"""Where a motion rubs: each ring's orbit and force, the friction torque, and what a destructive one hides."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from catchers import BALLS, DRAG, FACE, RADIUS, catcher, point_mass
from support import CASES, HZ, case, expected

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.motion import snapshot_of
from transient.integrate import integrate
from transient.signals.measure import measure
from whirl.catcher.states import landed_whirls
from whirlmap.output.rows import states_table

NEW_KEYS = ("contacts", "friction_torque_n_m", "power_w", "destructive")
WHIP = ["--speed=57 Hz", "--duration=1 s", "--start-on=-77 Hz"]


def ending(changes=None, speed="57 Hz", **options):
    return whirlmap.simulate(case("two-whirls", changes), speed, 1, **options).data["states"][0]


def table(name):
    with Path(name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
def test_a_sliding_whirl_brakes_with_friction_times_force_times_radius(integrator):
    (reference,) = (
        row for row in expected("two-whirls")["steady"] if row["speed_hz"] == 57 and row["whirl_hz"] < -70
    )
    row = ending(start_on="-77 Hz", integrator=integrator)
    torque = 0.28 * reference["normal_force_n"] * 0.02
    assert (row["friction_torque_n_m"], row["power_w"]) == pytest.approx((torque, torque * 57 * HZ), rel=2e-3)
    (ring,) = row["contacts"]
    for key in ("peak_amplitude_m", "normal_force_n", "peak_force_n"):
        assert ring[key] == pytest.approx(reference[key], rel=2e-3)
    assert (ring["name"], ring["contact_fraction"], row["destructive"]) == ("rub 0", 1, False)


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
def test_rolling_takes_the_power_that_the_damper_loses(integrator):
    """Nothing slides, and in a fixed ring only the rotor's damper takes energy: c (Ψ r)²."""
    model = whirlmap.Model(
        rotor={"mass": 5.0, "stiffness": 3.2e5, "damping": 100.0},
        rub=[{"clearance": 4e-4, "radius": 0.02, "friction": 0.3, "stiffness": 1e8, "damping": 5e3}],
    )
    run = whirlmap.simulate(model, "1.2 Hz", 1, start_on="-60 Hz", integrator=integrator)
    (row,) = run.data["states"]
    assert row["kind"] == "rolling"
    loss = 100 * (row["whirl_hz"] * HZ * row["whirl_amplitude_m"]) ** 2
    assert row["power_w"] == pytest.approx(loss, rel=1e-3)
    assert row["friction_torque_n_m"] < 0.5 * 0.3 * row["normal_force_n"] * 0.02


def test_the_torque_is_zero_when_clear_and_unknown_without_a_radius():
    assert ending({"rub.0.radius": None}, "10 Hz")["friction_torque_n_m"] == 0
    row = ending({"rub.0.radius": None}, start_on="-77 Hz")
    assert (row["kind"], row["friction_torque_n_m"], row["power_w"]) == ("whip", None, None)


def test_each_ring_has_the_rotors_own_orbit(cli):
    """The first ring yields, so its gap is not the orbit. Probes at the same places give the orbits."""
    probes = ["--set=probe=[{name='a', at=0.3}, {name='b', at=0.6}]"]
    flags = ["--speed=40 Hz", "--duration=1 s", "--start-on=-60 Hz", *probes, "--out=."]
    text = cli("simulate", CASES / "two-contacts.toml", *flags).out
    result = whirlmap.load_result("simulate.json")
    (row,), history = result.data["states"], result.history
    first, second = row["contacts"]
    for ring, probe in ((first, "a"), (second, "b")):
        radius = np.hypot(history[f"{probe} x_m"], history[f"{probe} y_m"])[history["time_s"] > 0.67]
        assert ring["peak_amplitude_m"] == pytest.approx(radius.max(), rel=1e-3)
    assert first["peak_amplitude_m"] > 1.2 * 3e-4
    pressing = first["normal_force_n"] + second["normal_force_n"]
    assert row["friction_torque_n_m"] == pytest.approx(0.3 * 0.018 * pressing, rel=1e-6)
    assert f"µm at {row['contact']}. The contact force" in text
    assert "Friction brakes the rotor with" in text and "all rings" in text
    (saved,) = table("simulate-states.csv")
    assert float(saved["rub 1 peak_amplitude_m"]) == second["peak_amplitude_m"]


def test_rings_that_share_a_name_keep_their_columns():
    ring = {"name": "gland", "peak_amplitude_m": 1, "peak_force_n": 0, "contact_fraction": 0}
    (row,) = states_table([{"contacts": [ring | {"normal_force_n": force} for force in (3, 4)]}])
    assert (row["gland normal_force_n"], row["gland' normal_force_n"]) == (3, 4)


def test_only_the_json_has_the_size_of_a_destructive_whirl(cli):
    """The whip presses the ring of 100 MN/m in by some 10 µm."""
    text = cli("simulate", CASES / "two-whirls.toml", *WHIP, "--set=rub.0.limit=2 um", "--out=.").out
    (row,) = json.loads(Path("simulate.json").read_text())["states"]
    assert (row["destructive"], row["in_range"]) == (True, False)
    assert row["normal_force_n"] > 1e8 * 2e-6
    assert "hardest against rub 0. The whirl is destructive" in text and f"{row['whirl_hz']:.5g} Hz" in text
    (saved,), lines = table("simulate-states.csv"), table("simulate-lines.csv")
    sizes = [key for key in saved if key.endswith(("_m", "_n", "_w"))]
    assert len(sizes) == 10 and not any(saved[key] for key in sizes)
    assert not any(line["amplitude_m"] for line in lines)
    page = Path("simulate.html").read_text(encoding="utf-8").split("base64")
    page = page[0] + page[-1].partition(">")[2]
    for figure in (f"{1e6 * row['whirl_amplitude_m']:.1f}", f"{row['normal_force_n']:.4g}"):
        assert figure not in text and figure not in page


def test_a_run_saved_without_the_rings_still_shows(cli):
    cli("simulate", CASES / "two-whirls.toml", *WHIP, "--out=.")
    data = json.loads(Path("simulate.json").read_text())
    data["states"] = [{key: value for key, value in data["states"][0].items() if key not in NEW_KEYS}]
    Path("simulate.json").write_text(json.dumps(data))
    assert "µm. The contact force is" in str(whirlmap.load_result("simulate.json"))
    assert cli("plot", "simulate.json", "--out=again").status == 0


@pytest.mark.parametrize(
    "keys, words",
    [
        ({"limit": 0.3}, "unusually deep"),
        ({"limit": "1 nm"}, "so shallow"),
        ({"limit": "0.1 mm", "stiffness": None}, "rigid contact"),
    ],
)
def test_an_unlikely_limit_is_warned_of(keys, words):
    with pytest.warns(whirlmap.ModelWarning, match=f"rub.0.limit: .*{words}"):
        case("two-whirls", {f"rub.0.{key}": value for key, value in keys.items()})


def test_a_circle_on_a_race_that_cannot_turn_brakes_by_sliding():
    model = point_mass(catcher(bearing=None), rotor={"damping": 2e3})
    whips = [state for state in landed_whirls(assemble(model), 300 * HZ) if state.kind == "whip"]
    assert whips
    for state in whips:
        assert state.friction_torque == pytest.approx(0.15 * state.normal_force * RADIUS)
        assert state.contacts[0][1:] == pytest.approx((state.peak_amplitude, *[state.normal_force] * 2, 1))


def test_a_circle_on_a_thrust_face_has_the_torque_of_its_simulation():
    parts = catcher(bearing=BALLS | DRAG, thrust=FACE)
    tables = {"drop": {"cross_coupling": 3e6, "axial_load": "2 kN"}, "unbalance": [{"eccentricity": 1e-7}]}
    system = assemble(point_mass(parts, **tables))
    circle, *_ = (state for state in landed_whirls(system, 100 * HZ) if state.stable)
    seen = measure(system, integrate(system, snapshot_of(system, circle), 100 * HZ, 0.3).last(1 / 3))
    assert circle.friction_torque == pytest.approx(seen.friction_torque, rel=5e-3)
    assert circle.contacts[0] == pytest.approx(seen.contacts[0], rel=5e-3)
