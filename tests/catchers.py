"""Small machines on catcher bearings."""

import whirlmap
from rotormodel.elements.catcher.element import chains
from rotormodel.modelfile.model import assemble

MASS, CLEARANCE, RADIUS = 40.0, 1.5e-4, 0.025
BALLS = {"mass": 0.3, "inertia": 2e-4, "deflection": 3e-5, "load": 6e3, "damping": 1e3}
DRAG = {"pitch_diameter": 0.06, "drag_factor": 1e-3, "preload": 300.0, "contact_angle": "25 deg"}
RIBBON = {"mass": 0.5, "stiffness": 4e7, "loss_factor": 0.3, "radial_damping": 1e4}
STOP = {"travel": 1.5e-4, "stop_stiffness": 5e10}
FACE = {
    "clearance": 2e-4,
    "inner_radius": 0.026,
    "outer_radius": 0.03,
    "preload_stiffness": 2e7,
    "support_stiffness": 5e8,
    "damping": 1e4,
    "friction": 0.1,
}
MAGNET = {"name": "magnet", "stiffness": 2e6, "damping": 8e3}


def catcher(**keys):
    contact = {"clearance": CLEARANCE, "radius": RADIUS, "friction": 0.15, "stiffness": 1e11, "damping": 0.3}
    whole = contact | {"bearing": BALLS, "ribbon": RIBBON} | keys
    return {key: value for key, value in whole.items() if value is not None}


def point_mass(catcher, rotor=None, **tables):
    return whirlmap.Model(rotor={"mass": MASS, "stiffness": 0.0} | (rotor or {}), catcher=[catcher], **tables)


def closed_form():
    """A mass in a dead band on a ribbon, driven by cross-coupled stiffness."""
    ribbon = {"stiffness": "40 MN/m", "loss_factor": 0.15, "radial_damping": "2 kN*s/m"}
    drop = {"cross_coupling": "3 N/um", "speed": "300 Hz", "duration": "4 s"}
    return point_mass({"clearance": "0.15 mm", "ribbon": ribbon}, drop=drop)


def whole_chain(**keys):
    """A system with every part, and its one chain."""
    parts = {"bearing": BALLS | DRAG, "ribbon": RIBBON | STOP, "thrust": FACE} | keys
    system = assemble(point_mass(catcher(**parts)))
    return system, chains(system)[0]
