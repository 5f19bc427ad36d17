import math

import pytest
from machines import DAMPER, SPRUNG, carried, force, law, machine, speeds
from scipy.optimize import brentq

import whirlmap

LAW_FILE = """
import whirlmap

@whirlmap.force_law(stiffness="N/m")
def spring_from_a_file(position, velocity, speed, angle, stiffness):
    return -stiffness * position
"""
MODEL_FILE = """
format = 1
rotor = { mass = 2, stiffness = 1e4, damping = 100 }
unbalance = [{ eccentricity = "10 um" }]
force = [{ law = "spring_from_a_file", parameters = { stiffness = "70 kN/m" } }]
"""


def damped_radius(speed, eccentricity):
    def excess(radius):
        film = math.pi * 5e-3 * 0.05 * 0.015**3 / 1.5e-4**3 / (1 - (radius / 1.5e-4) ** 2) ** 1.5
        return radius * abs(complex(2e6 - 50 * speed**2, (500 + film) * speed)) - 50 * eccentricity * speed**2

    return brentq(excess, 0, 1.49e-4)


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
def test_a_squeeze_film_damper_gives_the_closed_form_orbit(integrator):
    damper = {"law": "full_film", "parameters": DAMPER, "limit": "0.148 mm"}
    model = machine(SPRUNG, force=damper, unbalance={"eccentricity": 3e-5})
    (row,) = whirlmap.simulate(model, "200 rad/s", 2, integrator=integrator).data["states"]
    assert row["synchronous_amplitude_m"] == pytest.approx(damped_radius(200, 3e-5), rel=1e-3)


def test_the_map_of_a_damper_is_the_closed_form_too():
    damper = {"law": "full_film", "parameters": DAMPER, "limit": "0.148 mm"}
    model = machine(SPRUNG, force=damper, unbalance={"eccentricity": 3e-5}, speeds=speeds(10, 60, 11))
    for row in whirlmap.whirl_map(model).data["states"]:
        assert row["stable"]
        expected = damped_radius(2 * math.pi * row["speed_hz"], 3e-5)
        assert row["synchronous_amplitude_m"] == pytest.approx(expected, rel=1e-6)


def test_a_model_file_names_a_law_but_only_the_flag_runs_code(cli, tmp_path):
    (tmp_path / "laws.py").write_text(LAW_FILE)
    (tmp_path / "model.toml").write_text(MODEL_FILE)
    command = "simulate", "model.toml", "--speed", "200 rad/s", "--duration", "1 s", "--json"
    refused = cli(*command)
    assert refused.status == 2
    assert "force.0.law" in refused.err
    assert "--laws" in refused.err
    (row,) = cli("--laws", "laws.py", *command).json["states"]
    assert row["synchronous_amplitude_m"] == pytest.approx(2 * 1e-5 * 200 / 100, rel=1e-4)
    for text, words in (("1 / 0", "ZeroDivisionError"), ("", "declares no law")):
        (tmp_path / "laws.py").write_text(text)
        run = cli("--laws", "laws.py", *command)
        assert run.status == 2
        assert words in run.err


def test_plain_python_works_too_and_its_faults_stop_the_solver():
    table = {"stiffness": 3e5}

    @whirlmap.force_law()
    def looked_up(position, velocity, speed, angle):
        if speed == 123:
            raise KeyError("no data")
        return -table["stiffness"] * position.real

    system = carried("force", {"law": "looked_up"}, SPRUNG)
    with pytest.warns(whirlmap.ModelWarning, match="plain Python"):
        assert force(system, 1e-4 + 1e-4j) == pytest.approx(30)
    assert law(system, 1e-4).by_displacement[0].ravel() == pytest.approx([3e5, 0, 0, 0])
    assert not system.is_axisymmetric
    with pytest.warns(whirlmap.ModelWarning, match="no data"):
        result = whirlmap.simulate(machine(SPRUNG, force={"law": "looked_up"}), "123 rad/s", 0.1)
    assert not result.ok
    assert result.data["states"] == []


def test_a_law_without_parameters_that_reads_the_angle():
    @whirlmap.force_law()
    def bow(position, velocity, speed, angle):
        return 40 * complex(math.cos(angle), math.sin(angle))

    system = carried("force", {"law": "bow"}, SPRUNG)
    assert system.is_axisymmetric
    assert system.is_driven
    assert force(system, 0, angle=math.pi / 2) == pytest.approx(-40j)


def test_the_map_finds_the_line_of_a_high_harmonic():
    @whirlmap.force_law()
    def vanes(position, velocity, speed, angle):
        return 100 * math.cos(11 * angle) + 0j

    (row,) = whirlmap.whirl_map(machine(SPRUNG, force={"law": "vanes"}), "20 rad/s").data["states"]
    assert row["peak_amplitude_m"] == pytest.approx(100 / abs(2e6 - 50 * 220**2 + 500j * 220), rel=5e-3)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"force.0.parameters.radius": "3 kg"}, "radius: expected a quantity in m"),
        ({"force.0.parameters.width": 1}, "width is no parameter"),
        ({"force.0.parameters.length": None}, "length is missing"),
    ],
)
def test_bad_parameters_are_named(changes, words):
    with pytest.raises(whirlmap.InputError, match=words):
        whirlmap.changed(machine(SPRUNG, force={"law": "full_film", "parameters": DAMPER}), changes)


def test_bad_laws_are_refused_before_any_solve():
    with pytest.raises(whirlmap.InputError, match="must take position"):
        whirlmap.force_law()(lambda position: 0)
    with pytest.raises(whirlmap.InputError, match="not an SI unit"):
        whirlmap.force_law(gap="mm")(lambda position, velocity, speed, angle, gap: 0)

    @whirlmap.force_law()
    def singular(position, velocity, speed, angle):
        return position / abs(position)

    @whirlmap.force_law()
    def half_speed(position, velocity, speed, angle):
        return math.cos(angle / 2)

    for name, words in (("singular", "ZeroDivisionError"), ("half_speed", "repeat with each turn")):
        with pytest.raises(whirlmap.InputError, match=words):
            carried("force", {"law": name})
