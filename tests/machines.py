"""Small machines on rolling bearings, in seals and under users' laws, and a way to call their laws."""

import math

import numpy as np

import whirlmap
from rotormodel.arrays import to_complex
from rotormodel.elements.packing import evaluate_law
from rotormodel.elements.protocol import ANGLE, CLOSED, MOMENT_SIZE, PERTURB, PURPOSE, SPEED, TOUCH, TRAVEL
from rotormodel.modelfile.model import Model, assemble

BALLS = {"balls": 9, "ball_diameter": "0.3126 in", "pitch_diameter": "1.537 in"}
ROLLERS = {"rollers": 7, "roller_diameter": 4.762e-3, "roller_length": 6.35e-3, "pitch_diameter": 23.5e-3}
RACE = {"outer_diameter": 0.032, "support_stiffness": 2e8, "support_damping": 200.0}
SEAL = {"clearance": 5e-4, "stiffness": 5e5, "damping": 3e3, "fluid_mass": 2.0, "swirl_ratio": 0.45}
WATER = {"radius": 0.1, "length": 0.04, "pressure_drop": 0.98e6, "density": 995.5, "viscosity": 7.888e-4}
DAMPER = {"radius": "50 mm", "length": "15 mm", "clearance": "0.15 mm", "viscosity": "5 mPa*s"}
FREE = {"mass": 3.0, "stiffness": 0.0}
SPRUNG = {"mass": 50.0, "stiffness": 2e6, "damping": 500.0}


@whirlmap.force_law(radius="m", length="m", clearance="m", viscosity="Pa*s")
def full_film(position, velocity, speed, angle, radius, length, clearance, viscosity):
    """A short squeeze-film damper without cavitation."""
    distance = abs(position)
    outward = position / distance if distance > 0 else 1 + 0j
    local, square = velocity / outward, (distance / clearance) ** 2
    scale = math.pi * viscosity * radius * length**3 / clearance**3 / (1 - square) ** 1.5
    return -scale * complex(local.real * (1 + 2 * square) / (1 - square), local.imag) * outward


def machine(rotor, **tables):
    """A model with one part of each table that is given as a dict."""
    lists = {
        key: [value] if isinstance(value, dict) and key != "speeds" else value
        for key, value in tables.items()
    }
    return Model.model_validate({"rotor": rotor, **lists})


def speeds(start, stop, points):
    return {"start": f"{start} Hz", "stop": f"{stop} Hz", "points": points}


def carried(kind, keys, rotor=FREE):
    return assemble(machine(rotor, **{kind: keys}))


def law(system, place, velocity=None, speed=0.0, angle=0.0, travel=None, purpose=PERTURB, hint=0.0):
    """The first element's law at one instant. A complex place and velocity are those of its first pair."""
    inputs = len(system.elements[0].rows)
    motion = np.zeros((3, inputs))
    motion[2] = hint
    for row, value in zip(motion, (place, 0j if velocity is None else velocity), strict=False):
        given = value if isinstance(value, np.ndarray) else [complex(value).real, complex(value).imag]
        row[: len(given)] = given
    moment = np.zeros((1, MOMENT_SIZE))
    moment[0, [PURPOSE, TOUCH, SPEED, ANGLE]] = purpose, CLOSED, speed, angle
    moment[0, TRAVEL] = angle if travel is None else travel
    return evaluate_law(system, 0, moment, motion.reshape(1, -1))


def force(system, *arguments, **keys):
    """The restoring force on the first pair, as x + iy."""
    return complex(to_complex(law(system, *arguments, **keys).force[0])[0])
