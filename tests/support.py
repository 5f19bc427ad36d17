"""What many tests share: the reference cases, and units."""

import json
import math
from pathlib import Path

from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import load_model

CASES = Path(__file__).parent / "cases"
HZ = 2 * math.pi
_TILT = ("diametral_inertia", "polar_inertia", "tilt_stiffness", "coupling_stiffness", "tilt_damping")
PLANAR = {f"rotor.{key}": None for key in _TILT}


def case(name, changes=None):
    return load_model(CASES / f"{name}.toml", changes)


def system_of(name, changes=None):
    return assemble(case(name, changes))


def expected(name):
    return json.loads((CASES / f"{name}.expected.json").read_text())
