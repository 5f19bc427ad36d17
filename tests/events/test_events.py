"""One event in time, against closed forms and against the other ways to say the same thing."""

import cmath
import math

import numpy as np
import pytest
from machines import SEAL, machine
from support import HZ, case

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.state import Snapshot
from transient.clear import ClearMotion
from transient.ensemble.ensemble import ensemble_of
from transient.implicit.newmark import ImplicitRun
from transient.integrate import Run
from transient.upsets import struck
from whirlmap.events import system_with_events

OSCILLATOR = {"mass": 5.0, "stiffness": 5e5}
RATE = math.sqrt(1e5)
RING = {"clearance": 5e-3, "friction": 0.2, "radius": 0.1, "stiffness": 1e8}
SHOCK = {"name": "shock", "kind": "shock", "acceleration": "15 g", "duration": "11 ms"}
PEAK, LASTING = 15 * 9.80665, 0.011
STEEL = {"density": 7810, "youngs_modulus": 211e9, "poisson_ratio": 0.3}


def half_sine_response(time, rate=RATE):
    """Of x'' + rate² x = −PEAK sin(π t / LASTING), which is a sine that starts plus one that starts later."""

    def since(t):
        pace = math.pi / LASTING
        return (t > 0) * (np.sin(pace * t) - pace / rate * np.sin(rate * t)) / (rate**2 - pace**2)

    return -PEAK * (since(time) + since(time - LASTING))


def run_of(model, duration, factor=1.0, runner=Run):
    system = system_with_events(model, 0.0)
    _, start, pulse = struck(system, Snapshot(*np.zeros((2, system.size))), system.upsets[0], complex(factor))
    return system, runner(system, start, 0.0, pulse=pulse, tolerance=1e-9).advance(duration, sample_rate=2e4)


@pytest.mark.parametrize(("integrator", "error"), [("explicit", 1e-5), ("implicit", 1e-3)])
def test_a_shock_short_of_contact_is_that_of_a_linear_oscillator(integrator, error):
    model = machine(OSCILLATOR, rub=RING, event=SHOCK | {"direction": "30 deg"})
    result = whirlmap.simulate(model, "50 Hz", "0.1 s", event="shock", tolerance=1e-9, integrator=integrator)
    run, passage = result.history, result.data["passage"]
    exact = half_sine_response(run["time_s"]) * cmath.rect(1, math.radians(30))
    assert run["x_m"] + 1j * run["y_m"] == pytest.approx(exact, abs=error * np.abs(exact).max())
    widest = np.abs(half_sine_response(np.linspace(0, 0.1, 100_001))).max()
    assert passage["probes"][0]["peak_amplitude_m"] == pytest.approx(widest, rel=1e-3)
    assert passage["contacts"][0]["peak_force_n"] == 0
    assert "no ring is touched" in str(result)


def test_the_lanes_take_a_shock_as_the_linear_oscillator_does():
    system = system_with_events(machine(OSCILLATOR, rub=RING, event=SHOCK), 0.0)
    lanes, pulse = ensemble_of(ClearMotion(system, 300.0)), system.upsets[0].pulse(1.0)
    course, factors = np.append(pulse.means(lanes.machine.step), np.zeros(20)), np.exp(0.3j * np.arange(20))
    ends = lanes.driven(np.zeros((20, 4)), np.zeros(20), pulse.rows, course, factors)
    exact = half_sine_response(len(course) * lanes.machine.step) * factors
    assert ends[:, 0] + 1j * ends[:, 1] == pytest.approx(exact, abs=2e-3 * PEAK / RATE**2)


def test_a_shock_moves_housings_rings_and_casings_too():
    casing = {"stations": [0.0], "modes": [{"frequency": "900 rad/s", "mass": 40.0, "shape": [2.0]}]}
    housing = {"name": "foot", "mass": 8.0, "mass_y": 2.0, "stiffness": 8e6}
    ring = RING | {"name": "gland", "stator": {"mass": 2.0, "stiffness": 2e6 * 0.7**2}}
    tables = {"rotor": OSCILLATOR, "casing": casing, "housing": [housing], "rub": [ring], "event": [SHOCK]}
    for factor, foot in ((1, 1000.0), (1j, 2000.0)):
        system, record = run_of(whirlmap.Model(**tables), 0.03, factor)
        for name, rate in (("gland", RATE), ("gland ring", 700.0), ("foot", foot), ("casing at 0 m", 900.0)):
            exact = factor * half_sine_response(record.time, rate)
            place = record.probes[:, list(system.probes).index(name)]
            assert place == pytest.approx(exact, abs=1e-4 * np.abs(exact).max()), name


def test_a_slow_shock_bends_a_beam_as_its_weight_would():
    shaft = {
        "material": STEEL,
        "shaft": [{"length": 1.0, "diameter": 0.02, "elements": 8}],
        "pinned": [0, 1.0],
    }
    slow = SHOCK | {"duration": "1.9 s", "acceleration": "1 g"}
    _, record = run_of(machine(shaft | {"damping_ratio": 0.3}, event=slow), 1.0)
    sag = 5 * 7810 * 9.80665 * 16 / (384 * 211e9 * 0.02**2)
    assert record.probe.real.min() == pytest.approx(-sag, rel=3e-3)


@pytest.mark.parametrize("runner", [Run, ImplicitRun])
def test_a_spike_in_a_long_quiet_record_is_not_stepped_over(tmp_path, runner):
    (file := tmp_path / "spike.csv").write_text("t,x,y\n0,0,0\n.5,0,0\n.500001,0,1e6\n.500002,0,0\n1,0,0\n")
    system, record = run_of(
        machine(OSCILLATOR, event={"kind": "force", "file": str(file)}), 0.6, runner=runner
    )
    impulse = 1.0
    assert np.abs(record.probe.imag).max() == pytest.approx(impulse / (5 * RATE), rel=1e-3)
    assert system.upsets[0].pulse(1.0).means(0.013).sum() * 0.013 == pytest.approx(1j * impulse)


def test_a_kick_is_that_of_the_kick_option():
    model = case("two-contacts", {"unbalance": [], "event": [{"name": "k", "kind": "kick", "velocity": 0.3}]})
    by_event, by_option = (
        whirlmap.simulate(model, "40 Hz", 0.05, **how) for how in ({"event": "k"}, {"kick": 0.3})
    )
    size = np.abs(by_option.history["x_m"]).max()
    assert by_event.history["x_m"] == pytest.approx(by_option.history["x_m"], abs=1e-9 * size)


def test_a_sudden_unbalance_adds_to_the_old_one_and_loads_the_bearing():
    lost = {"name": "blade", "kind": "unbalance", "amount": 4e-4, "direction": "90 deg", "phase": "70 deg"}
    bearing = {"name": "seat", "stiffness": 5e5, "damping": 300.0}
    model = machine({"mass": 5.0, "stiffness": 0.0}, bearing=bearing, unbalance={"amount": 3e-4}, event=lost)
    data, speed = whirlmap.simulate(model, "30 Hz", 2.0, event="blade").data, 30 * HZ
    receptance = 1 / (5e5 - 5 * speed**2 + 300j * speed)
    assert data["states"][0]["peak_amplitude_m"] == pytest.approx(5e-4 * speed**2 * abs(receptance), rel=1e-3)
    # The new response starts from rest, on top of the old one.
    time, poles = np.linspace(0, 0.2, 40_001), np.roots([5, 300, 5e5])
    free = np.exp(np.outer(time, poles)) @ np.linalg.solve([[1, 1], poles], [1, 1j * speed])
    place = speed**2 * receptance * ((3e-4 + 4e-4j) * np.exp(1j * speed * time) - 4e-4j * free)
    force = np.abs(5e5 * place + 300 * np.gradient(place, time)).max()
    assert data["passage"]["supports"][0]["peak_force_n"] == pytest.approx(force, rel=2e-3)


def test_the_passage_gives_the_force_of_an_elastic_impact_and_stops_at_the_limit():
    ring, kick = RING | {"clearance": 1e-4, "friction": 0.0}, {"name": "k", "kind": "kick", "velocity": 0.2}
    (contact,) = whirlmap.simulate(machine(OSCILLATOR, rub=ring, event=kick), "0 Hz", 0.01, event="k").data[
        "passage"
    ]["contacts"]
    depth = np.roots([1e8 + 5e5, 2 * 5e5 * 1e-4, 5e5 * 1e-8 - 5 * 0.2**2]).max()
    assert contact["peak_force_n"] == pytest.approx(1e8 * depth, rel=5e-3)
    assert contact["first_touch_s"] == pytest.approx(math.asin(1e-4 * RATE / 0.2) / RATE, rel=1e-3)
    hard = whirlmap.simulate(machine(OSCILLATOR, rub=ring, event=kick), "0 Hz", 0.01, event="k", scale=10)
    assert "passes the limit of its law" in str(hard)


def test_without_a_linear_response_the_rotor_is_run_in():
    model = machine(OSCILLATOR | {"damping": 100.0}, seal=SEAL, event=SHOCK | {"acceleration": "1 g"})
    assert "after 100 periods from rest" in str(whirlmap.simulate(model, "20 Hz", 0.1, event="shock"))


@pytest.mark.parametrize("restitution", [0.1, 0.5, 0.9, 1.0])
@pytest.mark.parametrize(
    "law", [{}, {"law": "restitution"}, {"law": "hertz", "stiffness": 1e12, "impact_speed": 0.4}], ids=str
)
def test_a_contact_rebounds_by_its_restitution(law, restitution):
    stator = {"stator": {"mass": 2.0, "stiffness": 100.0}}
    ring = RING | {"friction": 0.0, "restitution": restitution} | stator | law
    system = assemble(machine({"mass": 5.0, "stiffness": 100.0}, rub=ring))
    start = Snapshot(np.array([4.99e-3, 0, 0, 0]), np.array([0.4, 0, 0, 0]))
    end = Run(system, start, 0.0, tolerance=1e-9).advance(1e-3).end
    assert -(system.rows @ end.velocity)[0] / 0.4 == pytest.approx(restitution, abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"damping": 5.0}, "only one of the two"),
        ({"stiffness": None}, "needs a stiffness"),
        ({"law": "hertz"}, "give its impact_speed"),
        ({"impact_speed": 1.0}, "goes only with"),
        ({"restitution": 1.2}, "restitution"),
    ],
)
def test_a_restitution_that_cannot_be_met_is_refused(keys, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.Model(rotor=OSCILLATOR, rub=[RING | {"restitution": 0.5} | keys])


@pytest.mark.parametrize(
    ("events", "words"),
    [
        ([{"kind": "kick"}], "needs velocity"),
        ([SHOCK | {"velocity": 1.0}], "takes no velocity"),
        ([SHOCK | {"at": 0.1}], "takes no at"),
        ([{"kind": "force", "file": "absent.csv"}], "there is no file"),
        ([SHOCK, SHOCK], "two are named"),
    ],
)
def test_a_faulty_event_is_refused(events, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.Model(rotor=OSCILLATOR, event=events)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"event": "shok"}, "did you mean shock"),
        ({"event": "shock", "kick": 1.0}, "leave out --start-on and --kick"),
        ({"scale": 2}, "goes only with an event"),
    ],
)
def test_simulate_refuses_what_it_cannot_obey(options, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.simulate(machine(OSCILLATOR, event=SHOCK), "10 Hz", 0.1, **options)


def test_a_model_with_events_is_saved_whole(tmp_path):
    (file := tmp_path / "pull.csv").write_text("0,1,2\n1,2,3\n")
    model = machine(
        OSCILLATOR, rub=RING | {"restitution": 0.6}, event=[SHOCK, {"kind": "force", "file": str(file)}]
    )
    whirlmap.save_model(model, tmp_path / "saved.toml")
    assert whirlmap.load_model(tmp_path / "saved.toml") == model
