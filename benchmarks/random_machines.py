"""Random machines, and starts for them that the map never uses."""

import math
import warnings
from typing import Any

import numpy as np

from rotormodel.arrays import TURN, to_complex, to_pairs
from rotormodel.modelfile.model import Model, assemble
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.starts import at_rest, kicked


def random_jeffcott(seed: int) -> tuple[Model, float]:
    """A gyroscopic rotor in a ring, and a speed. One in four lies under gravity."""
    random = np.random.default_rng(seed)

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    mass, natural, clearance = between(2, 40), TURN * between(20, 70), between(1e-4, 5e-4)
    stiffness, inertia = mass * natural**2, mass * between(0.06, 0.14) ** 2
    tilt = inertia * (natural * between(1.4, 4)) ** 2
    ring_mass, ring, contact = (
        mass * between(0.03, 1.5),
        stiffness * between(1, 8),
        stiffness * between(60, 400),
    )
    speed = natural * between(0.3, 3.2)
    tables: dict[str, Any] = {
        "rotor": {
            "mass": mass,
            "stiffness": stiffness,
            "damping": 2 * between(0.005, 0.04) * mass * natural,
            "diametral_inertia": inertia,
            "polar_inertia": inertia * random.uniform(0.6, 1.9),
            "tilt_stiffness": tilt,
            "coupling_stiffness": random.uniform(0.2, 0.8) * math.sqrt(stiffness * tilt),
            "tilt_damping": 2 * between(0.005, 0.04) * math.sqrt(tilt * inertia),
        },
        "unbalance": [{"eccentricity": clearance / between(8, 100)}],
        "rub": [
            {
                "clearance": clearance,
                "radius": clearance * between(30, 120),
                "friction": between(0.08, 0.35),
                "stiffness": contact,
                "damping": 2 * between(0.007, 0.08) * math.sqrt(contact * ring_mass),
                "stator": {
                    "mass": ring_mass,
                    "stiffness": ring,
                    "damping": 2 * between(0.03, 0.3) * math.sqrt(ring * ring_mass),
                },
            }
        ],
        "speeds": {"stop": f"{speed * 300 / int(random.integers(150, 290))!r} rad/s"},
        "gravity": float(min(9.81, 0.3 * clearance * natural**2)) * (seed % 4 == 3),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = Model(**tables)
    assert model.speeds is not None
    return model, float(min(model.speeds.grid(), key=lambda other: abs(other - speed)))


def light_jeffcott(seed: int) -> tuple[Model, float]:
    """A lightly damped rotor in an all but frictionless ring, and a speed of 2.5 to 7 times its critical one.

    Half are gyroscopic, a third of the rings move, and one rotor in five lies under gravity.
    """
    random = np.random.default_rng([seed, 17])

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    mass, natural, clearance = between(2, 40), TURN * between(15, 60), between(2e-4, 1e-3)
    stiffness, ratio = mass * natural**2, between(0.004, 0.02)
    rotor = {"mass": mass, "stiffness": stiffness, "damping": 2 * ratio * mass * natural}
    if seed % 2:
        inertia = mass * between(0.06, 0.14) ** 2
        tilt = inertia * (natural * between(1.4, 4)) ** 2
        rotor |= {
            "diametral_inertia": inertia,
            "polar_inertia": inertia * random.uniform(0.2, 1.8),
            "tilt_stiffness": tilt,
            "coupling_stiffness": random.uniform(0.2, 0.6) * math.sqrt(stiffness * tilt),
            "tilt_damping": 2 * ratio * math.sqrt(tilt * inertia),
        }
    contact = stiffness * between(5, 100)
    rub: dict[str, Any] = {
        "clearance": clearance,
        "radius": clearance * between(30, 120),
        "friction": between(0.001, 0.01),
        "stiffness": contact,
        "damping": 2 * between(0.002, 0.02) * math.sqrt(contact * mass),
    }
    if seed % 3 == 2:
        ring_mass, ring = mass * between(0.1, 1), stiffness * between(8, 40)
        damping = 2 * between(0.01, 0.05) * math.sqrt(ring * ring_mass)
        rub["stator"] = {"mass": ring_mass, "stiffness": ring, "damping": damping}
    tables: dict[str, Any] = {
        "rotor": rotor,
        "unbalance": [{"eccentricity": clearance * random.uniform(0.35, 0.7)}],
        "rub": [rub],
        "speeds": {"start": f"{2 * natural!r} rad/s", "stop": f"{8 * natural!r} rad/s", "points": 49},
        "gravity": 0.2 * clearance * natural**2 * (seed % 5 == 4),
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = Model(**tables)
    assert model.speeds is not None
    return model, float(model.speeds.grid()[random.integers(4, 41)])


def jeffcott_start(system: System, random: np.random.Generator) -> Snapshot:
    """Rotor and ring thrown backward round a circle, with the disk tilted at random."""
    clearance, lowest, _ = system.scales
    radius = clearance * 6 ** random.random()
    tilt = radius * random.uniform(-1.5, 1.5)
    position = np.array([radius, tilt, radius - clearance]) * np.exp(1j * TURN * random.random())
    rate = lowest * complex(random.normal(0, 0.3), -0.7 * 8 ** random.random())
    return Snapshot(to_pairs(position), to_pairs(rate * position))


def random_beam(seed: int) -> tuple[Model, float]:
    """A shaft with two to four disks and one to four rubs, and a speed.

    Half lie under gravity, half have anisotropic bearings, a third of the rings are off centre, and a third
    are lightly damped.
    """
    random = np.random.default_rng([seed, 7])

    def between(low: float, high: float) -> float:
        return float(low * (high / low) ** random.random())

    length = between(0.6, 1.8)
    diameter, places = length / between(13, 26), length * np.arange(11) / 10
    shaft_mass = 7810 * length * math.pi * diameter**2 / 4
    bending = 48 * 211e9 * math.pi * diameter**4 / 64 / length**3
    far_bearing = int(random.choice([10, 10, 8, 7]))
    free = [place for place in range(1, 11) if place != far_bearing]
    disks = []
    for place in random.choice(free, random.integers(2, 5), replace=False):
        mass = shaft_mass * between(0.25, 1.3)
        inertia = mass * (diameter * between(0.9, 1.8)) ** 2
        disks.append(
            {"at": places[place], "mass": mass, "diametral_inertia": inertia, "polar_inertia": 1.8 * inertia}
        )
    total, support = shaft_mass + sum(disk["mass"] for disk in disks), bending * between(1.5, 15)
    damping, is_anisotropic = 2 * between(0.05, 0.6) * math.sqrt(support * total / 2), random.random() < 0.5
    bearings = []
    for at in places[[0, far_bearing]]:
        ratio = between(1.1, 2.5) if is_anisotropic else 1.0
        bearings.append(
            {"at": at, "kxx": support, "kyy": ratio * support, "cxx": damping, "cyy": ratio * damping}
        )
    clearance, friction, rubs = between(1.5e-4, 4e-4), between(0.06, 0.35), []
    for place in sorted(random.choice(free, 1 + seed % 4, replace=False)):
        mass, ring = total * between(0.02, 0.25), bending * between(1, 20)
        contact, gap = bending * between(30, 300), clearance * between(0.85, 1.2)
        ratio = between(0.003, 0.02) if random.random() < 1 / 3 else between(0.03, 0.25)
        offset = (
            gap * random.uniform(0, 0.4) * np.exp(1j * TURN * random.random()) * (random.random() < 1 / 3)
        )
        rubs.append(
            {
                "at": places[place],
                "clearance": gap,
                "radius": diameter / 2,
                "friction": friction,
                "stiffness": contact,
                "damping": 2 * between(0.02, 0.1) * math.sqrt(contact * mass),
                "offset_x": offset.real,
                "offset_y": offset.imag,
                "stator": {"mass": mass, "stiffness": ring, "damping": 2 * ratio * math.sqrt(ring * mass)},
            }
        )
    tables: dict[str, Any] = {
        "rotor": {
            "kind": "beam",
            "material": {"density": 7810.0, "youngs_modulus": 211e9, "poisson_ratio": 0.3},
            "stiffness_damping": between(0.6e-5, 3e-5),
            "shaft": [{"length": length, "diameter": diameter, "elements": 10}],
        },
        "disk": disks,
        "bearing": bearings,
        "unbalance": [{"at": disks[0]["at"], "amount": total * clearance / between(15, 150)}],
        "rub": rubs,
    }
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        natural = assemble(Model(**tables)).scales.lowest_frequency
        gravity = float(min(9.81, 0.3 * clearance * natural**2)) * bool(random.random() < 0.5)
        model = Model(**tables, gravity=gravity, speeds={"stop": f"{3 * natural!r} rad/s", "points": 61})
    assert model.speeds is not None
    return model, float(model.speeds.grid()[random.integers(7, 60)])


def beam_start(system: System, speed: float, random: np.random.Generator) -> Snapshot:
    """A credible start: a kick at a ring of up to 40 clearances times the lowest frequency, or a throw.

    A throw takes the rotor's lowest mode out to the nearest ring, and sends it backward at up to 20.
    """
    rest, lowest, heading = (
        at_rest(system, speed),
        system.scales.lowest_frequency,
        np.exp(1j * TURN * random.random()),
    )
    if random.random() < 0.5:
        index = int(random.integers(len(system.elements)))
        return kicked(
            system,
            rest,
            heading * system.elements[index].clearance * lowest * 2 * 20 ** random.random(),
            index,
        )
    rotor = slice(0, system.rotor_size, 2)
    mass, _, stiffness = system.matrices(0.0)[:, rotor, rotor]
    squares, shapes = np.linalg.eig(np.linalg.solve(mass, stiffness))
    mode = np.zeros(system.size // 2, dtype=complex)
    mode[: len(squares)] = heading * shapes[:, squares.real.argmin()].real
    mode /= (
        np.abs(to_complex(system.rows @ to_pairs(mode))) / [ring.clearance for ring in system.elements]
    ).max()
    rate = -1j * lowest * 20 ** random.random()
    return Snapshot(rest.position + to_pairs(mode), to_pairs(rate * mode))
