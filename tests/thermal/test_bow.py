"""A bowed shaft in each analysis, against closed forms."""

import cmath
import math

import numpy as np
import pytest
from heated import DAMPING, MASS, RIGIDITY, STIFFNESS, pinned_shaft
from support import HZ, case

import hbm
import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.motion import snapshot_of
from whirlmap.loads import state_loads

BOW, ECCENTRICITY = cmath.rect(40e-6, math.radians(70)), 15e-6


def jeffcott(stiffness_y=STIFFNESS, **tables):
    return whirlmap.Model(
        rotor={"mass": MASS, "stiffness": STIFFNESS, "stiffness_y": stiffness_y, "damping": DAMPING},
        bow=[{"amount": "40 um", "phase": "70 deg"}],
        **{"unbalance": [{"eccentricity": ECCENTRICITY}]} | tables,
    )


def phasor(speed, stiffness=STIFFNESS, eccentricity=ECCENTRICITY):
    load = stiffness * BOW + MASS * eccentricity * speed**2
    return load / (stiffness - MASS * speed**2 + 1j * DAMPING * speed)


def x_phasors(model, speed):
    rows = whirlmap.response(model, speed).data["response"]
    return [cmath.rect(row["x_amplitude_m"], math.radians(row["x_phase_deg"])) for row in rows]


@pytest.mark.parametrize("hertz", [0, 1, 30, 40, 200])
def test_the_response_of_a_bowed_jeffcott_rotor(hertz):
    assert x_phasors(jeffcott(), f"{hertz} Hz") == pytest.approx([phasor(hertz * HZ)], rel=1e-7)


def test_a_bow_alone_is_a_load():
    alone = x_phasors(jeffcott(unbalance=[]), "30 Hz")
    assert alone == pytest.approx([phasor(30 * HZ, eccentricity=0)], rel=1e-9)


def test_harmonic_balance_has_the_backward_line_of_a_bow_on_unequal_springs():
    speed, system = 35 * HZ, assemble(jeffcott(9e6, rub=[{"clearance": "1 mm", "friction": 0.1}]))
    x, y = phasor(speed), -1j * phasor(speed, 9e6)
    solution = hbm.solve(system, speed)
    lines = dict(zip((solution.frequencies / speed).round(), solution.amplitudes, strict=True))
    assert [lines[1], lines[-1]] == pytest.approx([(x + 1j * y) / 2, (x - 1j * y).conjugate() / 2], rel=1e-9)
    assert snapshot_of(system, solution.state).position == pytest.approx([x.real, y.real], rel=1e-9)


@pytest.mark.parametrize("integrator", ["explicit", "implicit"])
def test_a_simulation_settles_on_the_closed_form(integrator):
    x, y = phasor(35 * HZ), -1j * phasor(35 * HZ, 9e6)
    (state,) = whirlmap.simulate(jeffcott(9e6), "35 Hz", "1.5 s", integrator=integrator).data["states"]
    assert state["synchronous_amplitude_m"] == pytest.approx(abs(x + 1j * y) / 2, rel=1e-3)


def test_the_map_finds_the_contact_that_a_bow_alone_makes():
    rub = {"clearance": "0.1 mm", "friction": 0.01, "stiffness": "1 MN/m", "limit": "1 mm"}
    model = jeffcott(unbalance=[], rub=[rub], speeds={"start": "10 Hz", "stop": "60 Hz", "points": 3})
    squares = np.roots([MASS**2, DAMPING**2 - 2 * MASS * STIFFNESS, STIFFNESS**2 * (1 - 0.4**2)])
    result = whirlmap.whirl_map(model, simulate=False)
    assert result.data["verdict"]["contact_speeds_hz"] == [
        pytest.approx(np.sort(squares) ** 0.5 / HZ, rel=1e-5)
    ]
    assert "with the bow" in str(result)


PLACES = [0.2, 0.4, 0.75, 1.1, 1.3, 1.5]


@pytest.mark.parametrize("method", ["auto", "craig-bampton"])
@pytest.mark.parametrize(
    ("at", "shape"),
    [
        (0.4, lambda x: min(x / 0.4, (1 - x) / 0.6)),
        (None, lambda x: 4 * min(x, 1) * (1 - x)),
        (1.1, lambda x: -max(x - 1.1, 0) / 0.4),
    ],
    ids=["kink", "arc", "overhung"],
)
def test_probes_see_the_unstressed_shape_at_a_slow_roll(at, shape, method):
    tables = {
        "bow": [{"amount": "50 um", "at": at}],
        "probe": [{"at": place} for place in PLACES],
        # A damper and a seal end no span.
        "bearing": [{"at": 0.6, "damping": 1.0}, {"at": 0.3, "stiffness": 1.0}],
        "reduction": {"method": method},
    }
    found = x_phasors(pinned_shaft(1.5, 1.0, 7850, **tables), "0.01 Hz")
    assert found == pytest.approx([50e-6 * shape(place) for place in PLACES], abs=1e-10)


def kinked_beam(speed, x, order=0):
    """The deflection or the elastic curvature of a pinned beam with a kink of 50 µm at 0.4 of its length."""
    waves = math.pi * np.arange(1, 2000)
    squares = (speed / (waves**2 * math.sqrt(RIGIDITY / (7850 * math.pi * 0.03**2)))) ** 2
    shares = 2 * 50e-6 / 0.24 * np.sin(0.4 * waves) / waves**2
    bent = np.sin(np.outer(x, waves)) @ (shares * squares / (1 - squares) * waves**order)
    return bent if order else bent + 50e-6 * np.minimum(x / 0.4, (1 - x) / 0.6)


@pytest.mark.parametrize("hertz", [80, 200])
def test_a_kinked_beam_responds_as_its_modes_say(hertz):
    # The mass of the two elements beside a kink follows it only to the square of their length.
    places, fine = np.array([0.15, 0.4, 0.8]), {"shaft": [{"length": 1.0, "diameter": 0.06, "elements": 120}]}
    model = pinned_shaft(
        1.0, 1.0, 7850, bow=[{"amount": "50 um", "at": 0.4}], probe=[{"at": x} for x in places], rotor=fine
    )
    assert x_phasors(model, f"{hertz} Hz") == pytest.approx(kinked_beam(hertz * HZ, places), rel=1e-3)


@pytest.mark.parametrize("hertz", [0.5, 80])
def test_only_what_departs_from_the_bow_is_stress(hertz):
    rub = {"at": 0.5, "clearance": "1 mm", "friction": 0.1}
    speeds = {"stop": "100 Hz"}
    model = pinned_shaft(1.0, 1.0, 7850, bow=[{"amount": "50 um", "at": 0.4}], rub=[rub], speeds=speeds)
    loads = state_loads(model, system := assemble(model), hbm.solve(system, hertz * HZ).state)
    curvature = np.abs(kinked_beam(hertz * HZ, np.linspace(0, 1, 41), 2)).max()
    assert loads.stress == pytest.approx(210e9 * 0.03 * curvature, rel=5e-3)


def test_tension_straightens_a_bow():
    """EI (w″ − w₀″) = T w, under a tension as large as the Euler load."""
    pull = math.pi**2 * RIGIDITY
    model = pinned_shaft(1.0, 1.0, 7850, rotor={"axial_force": pull}, bow=[{"amount": "50 um"}])
    exact = 8 * 50e-6 / math.pi**2 * (1 - 1 / math.cosh(math.pi / 2))
    assert x_phasors(model, "0.01 Hz") == pytest.approx([exact], rel=1e-4)


def test_the_risk_of_a_bowed_rotor_is_that_of_the_unbalance_with_the_same_load():
    blade, squared = {"name": "blade", "kind": "unbalance", "amount": "1 kg*mm"}, (150 * HZ) ** 2
    same = [{"amount": 320e3 * 2e-3 / squared}, {"couple": 21e3 * 2e-3 / squared}]
    bowed, unbalanced = (
        whirlmap.risk(
            case("two-whirls", {"event": [blade]} | loads),
            "150 Hz",
            vary={"rub.0.friction": "0.2:0.5"},
            samples=64,
            scales=[1],
        ).data["risks"][0]["whirls"]
        for loads in ({"unbalance": [], "bow": [{"amount": 2e-3}]}, {"unbalance": same})
    )
    assert 0 < unbalanced < 64
    assert bowed == unbalanced


def test_a_bow_with_no_shaft_to_bend_is_refused():
    with pytest.raises(whirlmap.InputError, match=r"bow.0: at: a bow has no size at this bearing"):
        assemble(pinned_shaft(1.0, 1.0, 7850, bow=[{"amount": "50 um", "at": 0.0}]))
    with pytest.raises(whirlmap.InputError, match=r"rub.0: a bow needs a shaft"):
        assemble(case("thermal-bow", {"rotor.stiffness": 0}))
