import math

import numpy as np
import pytest
from machines import FREE, RACE, ROLLERS, carried, force, law, machine

import whirlmap
from rotormodel.elements.hertz import line_stiffness
from rotormodel.elements.roller_bearing.race import race_modes
from rotormodel.idealised import condensed, seated
from rotormodel.modelfile.model import assemble
from rotormodel.state import Snapshot


def passage_line(result, hertz):
    return min(result.data["lines"], key=lambda line: abs(line["frequency_hz"] - hertz))


def jung(changes, duration=0.24, **options):
    changes = {f"roller_bearing.0.{key}": value for key, value in changes.items()}
    model = whirlmap.changed(whirlmap.example("roller-bearing"), changes)
    return whirlmap.simulate(model, "5000 rpm", duration, **options)


@pytest.mark.parametrize(("rollers", "hertz"), [(5, 166.12), (8, 265.79), (12, 398.68)])
def test_the_strongest_vibration_is_at_the_roller_passage(rollers, hertz):
    sag, strongest, *_ = jung({"rollers": rollers}).data["lines"]
    assert abs(sag["frequency_hz"]) < 1
    assert strongest["frequency_hz"] == pytest.approx(hertz, rel=2e-3)


def test_a_very_stiff_race_is_a_rigid_one():
    stiff = {"race.youngs_modulus": "1e15 Pa", "race.support_stiffness": "1e12 N/m"}
    rigid, steel, stiffened = jung({"race": None}), jung({}), jung(stiff, integrator="implicit")
    for hertz in (0, 166.12, -166.12):
        expected = passage_line(rigid, hertz)["amplitude_m"]
        assert passage_line(stiffened, hertz)["amplitude_m"] == pytest.approx(expected, rel=2e-3)
    assert passage_line(steel, 0)["amplitude_m"] > 1.5 * passage_line(rigid, 0)["amplitude_m"]


def test_the_ring_bends_as_a_thin_ring_does():
    radius, thickness, width, modulus, density = 0.1, 1e-3, 0.01, 2e11, 7800.0
    bending = modulus * width * thickness**3 / 12
    modes = race_modes(radius, thickness, width, modulus, density, 96, 60)
    waves = np.repeat([2, 3, 4], 2)
    exact = (
        waves * (waves**2 - 1) / np.sqrt(waves**2 + 1) * math.sqrt(bending / (density * thickness * width))
    )
    assert modes.frequencies[:6] == pytest.approx(exact / radius**2, rel=3e-3)
    pinched = modes.shapes[0, :, 0] + modes.shapes[48, :, 0]
    closing = np.sum(pinched**2 / (0.5 * modes.ring_mass * modes.frequencies**2))
    assert closing == pytest.approx((math.pi / 4 - 2 / math.pi) * radius**3 / bending, rel=2e-3)
    deflection, slope = modes.shapes[:, 0].T
    assert slope == pytest.approx(
        (np.roll(deflection, -1) - np.roll(deflection, 1)) * 96 / (4 * np.pi), abs=0.01
    )


@pytest.mark.parametrize("count", [0, 1, 6, 9, 100])
def test_any_number_of_modes_keeps_the_support_as_stiff_as_given(count):
    system = carried("roller_bearing", {**ROLLERS, "race": {**RACE, "modes": count}})
    shift = system.probes["roller bearing 0 race"]
    assert shift @ system.stiffness @ shift.T == pytest.approx(2e8 * np.eye(2), abs=1)
    assert system.size % 2 == len(condensed(system).rows) % 2 == 0
    assert np.linalg.eigvalsh(system.stiffness[2:, 2:]).min() > 0


def test_line_contact_has_palmgrens_figure_for_steel():
    # δ = 3.84e-5 Q^0.9 / L^0.8, in N and mm.
    depth = (1000 / line_stiffness(0.01, 208e9 / 0.91)) ** 0.9
    assert depth == pytest.approx(1e-3 * 3.84e-5 * 1000**0.9 / 10**0.8, rel=0.01)


def test_jungs_law_with_its_three_exponents_and_friction_against_the_spin():
    keys = {"stiffness_exponent": 1.3, "damping_exponent": 1.5, "indentation_exponent": 0.5, "roller_mass": 0}
    keys |= {"stiffness": "5 GN/m^1.3", "contact_damping": "2 MN*s^1.5/m^2", "clearance": 5e-6}
    system = carried("roller_bearing", {**ROLLERS, **keys, "inner_slip": 0.01, "friction": 0.1})
    for rate in (0.02, -0.02):
        normal = 5e9 * 1e-6**1.3 + 2e6 * math.copysign(0.01**1.5, rate) * 1e-6**0.5
        assert force(system, 7e-6, rate) == pytest.approx(normal * (1 + 0.1j))
    assert force(system, 7e-6, -5.0) == 0


def test_slip_changes_the_cage_and_the_rollers_spin():
    orders = carried("roller_bearing", {**ROLLERS, "inner_slip": 0.1, "outer_slip": 0.04}).elements[0].orders
    surface = 4.762 * orders.element_spin
    assert 0.9 * 18.738 * (1 - orders.cage) == pytest.approx(surface)
    assert 0.96 * 28.262 * orders.cage == pytest.approx(surface)


def test_seated_rollers_are_in_balance_and_pass_on_the_condensed_force():
    keys = {**ROLLERS, "clearance": 2e-7, "race": RACE, "contact_damping": 0}
    system, speed, angle = assemble(machine(FREE, roller_bearing=keys)), 900.0, 2.1
    position = 3e-7 * np.random.default_rng(2).standard_normal(system.size)
    position[:2], position[-8:] = (1e-6, -1.5e-6), 0.0
    start = seated(system, Snapshot(position, np.zeros(system.size), angle), speed)

    def loads(each, now):
        inputs = each.rows @ now.position, each.rows @ now.velocity
        elements = each.rows.T @ law(each, *inputs, speed, angle).force[0]
        return elements + each.stiffness @ now.position + each.damping @ now.velocity

    moving, still = loads(system, start), loads(condensed(system), Snapshot(position, np.zeros(system.size)))
    assert np.abs(moving[:2]).max() > 10
    assert moving == pytest.approx(still, abs=1e-6)
