"""`thermal`, against the reference values, a closed form and direct integration."""

import math

import numpy as np
import pytest
from heated import CLEARANCE, Lumped, annular_drift, direct_drift, flexibility, pinned_shaft
from support import CASES, HZ, case, expected

import whirlmap
from rotormodel.modelfile.model import assemble

JEFFCOTT = Lumped([100.0], [[6.3e6]], [4000.0], [100 * 120e-6], [[1.0]], 1)


def drift(hertz, duration, changes=None, **options):
    return whirlmap.thermal(case("thermal-bow", changes), f"{hertz} Hz", duration, **options)


@pytest.mark.parametrize("row", expected("thermal-bow")["drift"], ids=lambda row: row["duration_s"])
def test_the_reference_drift(cli, row):
    speed, duration = f"{row['speed_hz']} Hz", f"{row['duration_s']} s"
    run = cli("thermal", CASES / "thermal-bow.toml", "--speed", speed, "--duration", duration, "--json")
    keys = ("bow_m", "amplitude_m", "normal_force_n", "phase_turned_deg")
    assert run.status == 0
    assert [run.json["end"][key] for key in keys] == pytest.approx([row[key] for key in keys], rel=5e-3)


def test_a_spiral_that_diverges_has_its_times_and_its_direction():
    times, vectors = annular_drift(34 * HZ, 2000)
    data = drift(34, "5 min", trip="1.5 mm").data
    assert (data["outcome"], data["thermally_unstable"], data["end"]["time_s"]) == ("diverges", True, 300)
    assert data["time_to_limit_s"] == pytest.approx(times[-1], rel=5e-3)
    assert data["time_to_trip_s"] == pytest.approx(np.interp(1.5e-3, abs(vectors), times), rel=5e-3)
    phases = np.unwrap(np.angle(vectors))
    rate = (phases[-1] - np.interp(times[-1] / 2, times, phases)) / (times[-1] / 2)
    assert data["spiral"]["direction"] == "against the spin"
    assert data["spiral"]["period_s"] == pytest.approx(-2 * math.pi / rate, rel=0.01)


def test_a_spiral_that_settles_has_the_period_of_its_last_turns():
    times, vectors = annular_drift(44 * HZ, 1500)
    data = drift(44, "1 h", trip="2 mm").data
    assert (data["outcome"], data["thermally_unstable"], data["time_to_trip_s"]) == ("settles", False, None)
    assert data["end"]["amplitude_m"] == pytest.approx(abs(vectors[-1]), rel=1e-3)
    swing = (vectors - vectors[-1]).real
    rises = np.flatnonzero((swing[:-1] < 0) & (swing[1:] >= 0) & (abs(vectors - vectors[-1])[1:] > 1e-9))
    crossings = [np.interp(0, swing[at : at + 2], times[at : at + 2]) for at in rises]
    assert data["spiral"]["period_s"] == pytest.approx(crossings[-1] - crossings[-2], rel=0.02)


def test_a_cycle_through_jumps_and_contact_coming_and_going():
    """Above the critical speed the bow lifts the rotor out of its ring, and it falls back as that cools."""
    changes = {"unbalance.0.eccentricity": 25e-6, "rotor.damping": 1500, "rub.0.friction": 0.03}
    changes["rub.0.heat.bow"] = 2e-7
    times, vectors = annular_drift(43 * HZ, 4000, 2e-7, 25e-6, 0.03, 1500)
    landings = times[1:][(abs(vectors[:-1]) <= 1.000001 * CLEARANCE) & (abs(vectors[1:]) > 1.01 * CLEARANCE)]
    data = drift(43, 4000, changes).data
    assert (data["outcome"], data["thermally_unstable"]) == ("cycles", True)
    assert {row["kind"] for row in data["events"]} == {"jump", "contact", "lift-off"}
    assert data["spiral"]["period_s"] == pytest.approx(np.diff(landings)[1:].mean(), rel=0.02)
    assert data["spiral"]["largest_amplitude_m"] == pytest.approx(abs(vectors[times > 1500]).max(), rel=0.02)


def assert_agrees(end, direct, bow):
    found = end["bow_m"], end["amplitude_m"], end["normal_force_n"], end["phase_turned_deg"]
    assert found == pytest.approx((abs(bow), abs(direct.vector), direct.force, direct.turned), rel=0.03)


def test_an_annular_rub_drifts_as_a_direct_integration_does():
    direct = direct_drift(JEFFCOTT, 32 * HZ, 25, 0.4e-6, 5.0, steps=32)
    assert direct.fraction == 1
    assert_agrees(drift(32, 25, {"rub.0.heat.time_constant": 5}).data["end"], direct, direct.bows[0])


@pytest.mark.parametrize("is_simulated", [False, True])
def test_a_partial_rub_drifts_as_a_direct_integration_does(is_simulated, monkeypatch):
    contact, steps = 2e7, 96
    if is_simulated:
        monkeypatch.setattr("whirlmap.drift.balanced.passage_ratio", lambda system: None)
    rotor = JEFFCOTT._replace(unbalances=[100 * 50e-6], gravity=4.0, contact=contact)
    direct = direct_drift(rotor, 34 * HZ, 15, 0.4e-6, 10.0, steps)
    changes = {"gravity": 4.0, "unbalance.0.eccentricity": "50 um", "rub.0.stiffness": contact}
    data = drift(34, 15, changes | {"rub.0.heat.time_constant": 10}).data
    assert 0.1 < direct.fraction < 0.9
    assert data["rubs"][0]["contact_fraction"] == pytest.approx(direct.fraction, abs=0.03)
    assert any("was simulated" in line for line in data["unchecked"]) or not is_simulated
    assert_agrees(data["end"], direct, direct.bows[0])


@pytest.mark.parametrize(
    ("length", "places", "shapes", "hertz"),
    [
        (1.0, [0.4, 0.7], [[1.0, 0.4 / 0.7], [0.5, 1.0]], 35),
        (1.4, [1.2, 1.4], [[0.0], [-1.0]], 33),
    ],
    ids=["two rubs", "overhung"],
)
def test_a_beam_drifts_as_a_direct_integration_does(length, places, shapes, hertz):
    count, tau = len(shapes[0]), 5.0
    masses, amounts = ([60.0, 40.0], [12e-3, 8e-3j]) if count > 1 else ([20.0, 30.0], [0.0, 8e-3])
    stiffness = np.linalg.inv(flexibility(places, 1.0, length)).tolist()
    rotor = Lumped(masses, stiffness, [2000.0, 2000.0], amounts, shapes, count)
    direct = direct_drift(rotor, hertz * HZ, 8, 0.4e-6, tau, steps=48)
    rub = {"clearance": CLEARANCE, "radius": 0.05, "friction": 0.1, "stiffness": 2e6, "limit": 2e-3}
    model = pinned_shaft(
        length,
        1.0,
        disk=[{"at": at, "mass": mass} for at, mass in zip(places, masses, strict=True)],
        bearing=[{"at": at, "damping": 2000.0} for at in places],
        unbalance=[
            {"at": at, "amount": abs(amount), "phase": float(np.angle(amount))}
            for at, amount in zip(places, amounts, strict=True)
        ],
        rub=[rub | {"at": at, "heat": {"bow": 0.4e-6, "time_constant": tau}} for at in places[:count]],
    )
    data = whirlmap.thermal(model, f"{hertz} Hz", 8).data
    assert abs(direct.bows).min() > 1e-5
    assert [row["bow_m"] for row in data["rubs"]] == pytest.approx(abs(direct.bows), rel=0.03)
    assert_agrees(data["end"], direct, direct.bows @ shapes[0] if count > 1 else direct.bows[0])


def test_a_whirl_comes_soon_after_the_growing_rub_has_lost_its_stability():
    """The circle in the ring is an equilibrium in the rotating frame, whose eigenvalues say when that is."""
    speed, friction, contact = 31 * HZ, 0.3, 5e6
    times, vectors = annular_drift(speed, 400, friction=friction, contact=contact)

    def growth(radius):
        turn, lean = np.array([[0, -1], [1, 0]]), np.array([[1, -friction], [friction, 1]])
        spring = contact * lean @ np.diag([1, 1 - CLEARANCE / radius])
        spring += (6.3e6 - 100 * speed**2) * np.eye(2) + 4000 * speed * turn
        damper = 4000 * np.eye(2) + 200 * speed * turn
        return np.linalg.eigvals(np.block([[0 * turn, np.eye(2)], [-spring / 100, -damper / 100]])).real.max()

    onset = next(time for time, vector in zip(times, vectors, strict=True) if growth(abs(vector)) > 0)
    data = drift(31, "1 h", {"rub.0.friction": friction, "rub.0.stiffness": contact}).data
    assert (data["outcome"], data["thermally_unstable"], data["whirl"]["whirl_hz"] < 0) == (
        "whirls",
        True,
        True,
    )
    assert 10 < onset <= data["time_to_whirl_s"] < times[-1]


def test_a_rotor_that_runs_clear_stays_cold():
    data = drift(20, "1 h").data
    assert (data["outcome"], data["spiral"], data["end"]["bow_m"]) == ("clear", None, 0)


def test_a_rub_without_any_unbalance_can_still_run_away():
    """Lying in its ring, the rotor feels a bow as a force at 1×, which heats one side of it."""
    changes = {"unbalance": None, "gravity": "2 g"}
    outcomes = [drift(40, 60, changes | {"rub.0.heat.bow": bow}).data["outcome"] for bow in (1e-8, 2e-6)]
    assert outcomes[0] == "settles"
    assert outcomes[1] in ("diverges", "cycles")


def test_the_estimate_is_that_of_a_heated_rod():
    """A finite-volume solution of the first harmonic of the temperature across a hollow shaft."""
    edges = np.linspace(0.015, 0.03, 201)
    radii, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    flows = np.diff(np.eye(200), axis=0)
    conduction = 30 * math.pi * (flows.T @ (edges[1:-1, None] / width * flows) + np.diag(width / radii))
    temperature = np.linalg.solve(conduction, np.eye(200)[-1])
    kink = 17e-6 * temperature @ (math.pi * radii**2 * width) / (math.pi / 4 * (0.03**4 - 0.015**4))
    slowest = np.linalg.eigvals(conduction / (7000 * 500 * math.pi * radii * width)).real.min()
    heat = {"expansion": "17 um/(m*K)", "conductivity": "30 W/(m·K)", "specific_heat": "0.5 kJ/(kg K)"}
    rub = {"at": 0.4, "clearance": 1e-4, "radius": 0.03, "friction": 0.1, "heat": heat | {"share": "40 %"}}
    shaft = {"shaft": [{"length": 1.0, "diameter": 0.06, "bore": 0.03}]}
    (spot,) = assemble(pinned_shaft(1.0, 1.0, 7000, rotor=shaft, rub=[rub])).hot_spots
    assert (spot.bow_per_watt, spot.time_constant) == pytest.approx(
        (0.4 * 0.24 * kink, 1 / slowest), rel=2e-3
    )


def test_an_estimate_is_saved_and_its_assumptions_are_stated(tmp_path):
    model = case("thermal-bow", {"rub.0.heat": {"span": "1.2 m", "expansion": "6.5e-6 /degF"}})
    whirlmap.save_model(model, tmp_path / "saved.toml")
    assert whirlmap.load_model(tmp_path / "saved.toml") == model
    result = whirlmap.thermal(model, "50 Hz", "10 min", trip="0.3 mm")
    assert any("50 % of the heat" in line and "1.17e-05 1/K" in line for line in result.data["unchecked"])
    names = {path.name for path in result.save(tmp_path)}
    assert {"thermal-polar.png", "thermal-trend.png", "thermal-trend.csv"} <= names
    assert whirlmap.load_result(tmp_path).summary() == result.summary()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "rub.0.heat=none"], "none has any heat"),
        (["--set", "rub.0.radius=none"], "heat needs the radius"),
        (["--set", "rub.0.heat.bow=none"], "give bow, or the span"),
        (["--set", "rub.0.heat.bow=0.4 um"], "expected a length for each watt"),
        (["--set", "rub.0.heat.conductivity=45 W/m"], "expected a thermal conductivity"),
        (["--set", "rub.0.heat.time_constant=0"], "must be above 0"),
        (["--probe", "nowhere"], "choose from rub 0"),
        (["--trip", "-1 mm"], "must be above 0"),
    ],
)
def test_bad_input_is_named(cli, arguments, message):
    run = cli("thermal", CASES / "thermal-bow.toml", "--speed", "32 Hz", "--duration", "1 min", *arguments)
    assert (run.status, message in run.err) == (2, True), run.err


def test_other_analyses_say_that_they_take_the_shaft_as_cold():
    hot, cold = (whirlmap.response(case("thermal-bow", each), "20 Hz") for each in ({}, {"rub.0.heat": None}))
    assert hot.data["response"] == cold.data["response"]
    assert ["taken as cold" in " ".join(each.data["unchecked"]) for each in (hot, cold)] == [True, False]
