"""Norrick's rotor and ring, written out from the equations and sharing nothing with the solvers."""

import numpy as np


def dynamic_stiffness(model, speed, whirl):
    """For the deflection, the tilt and the ring, in a circular motion at `whirl`."""
    rotor, ring = model.rotor, model.rub[0].stator
    deflection = rotor.stiffness - whirl**2 * rotor.mass + 1j * whirl * rotor.damping
    tilt = rotor.tilt_stiffness - whirl**2 * rotor.diametral_inertia + whirl * speed * rotor.polar_inertia
    return np.array(
        [
            [deflection, rotor.coupling_stiffness, 0],
            [rotor.coupling_stiffness, tilt + 1j * whirl * rotor.tilt_damping, 0],
            [0, 0, ring.stiffness - whirl**2 * ring.mass + 1j * whirl * ring.damping],
        ]
    )


def receptance(model, speed, whirl):
    """The rotor's at the contact, and the ring's."""
    flexibility = np.linalg.inv(dynamic_stiffness(model, speed, whirl))
    return flexibility[0, 0], flexibility[2, 2]


def scaled(model, length, mass, time):
    """The changes that make a geometrically and dynamically similar machine."""
    rotor, rub = model.rotor, model.rub[0]
    spring, damper = mass / time**2, mass / time
    return {
        "rotor.mass": rotor.mass * mass,
        "rotor.stiffness": rotor.stiffness * spring,
        "rotor.damping": rotor.damping * damper,
        "rotor.diametral_inertia": rotor.diametral_inertia * mass * length**2,
        "rotor.polar_inertia": rotor.polar_inertia * mass * length**2,
        "rotor.tilt_stiffness": rotor.tilt_stiffness * spring * length**2,
        "rotor.coupling_stiffness": rotor.coupling_stiffness * spring * length,
        "rotor.tilt_damping": rotor.tilt_damping * damper * length**2,
        "unbalance.0.eccentricity": model.unbalance[0].eccentricity * length,
        "rub.0.clearance": rub.clearance * length,
        "rub.0.radius": rub.radius * length,
        "rub.0.stiffness": rub.stiffness * spring,
        "rub.0.damping": rub.damping * damper,
        "rub.0.stator.mass": rub.stator.mass * mass,
        "rub.0.stator.stiffness": rub.stator.stiffness * spring,
        "rub.0.stator.damping": rub.stator.damping * damper,
        "speeds.stop": f"{model.speeds.stop / time!r} rad/s",
    }
