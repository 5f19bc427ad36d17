"""Other ways to write a machine of `drawn_machines`. Each gives new tables, or None if it cannot."""

import copy
import math
from collections.abc import Callable
from typing import NamedTuple

import whirlmap

INCH, POUND, POUND_FORCE = 0.0254, 0.45359237, 4.4482216152605
_US_UNITS = {
    key: unit
    for keys, unit in {
        "at length diameter diameter_end bore pinned clearance radius": ("in", INCH),
        "mass": ("lb", POUND),
        "polar_inertia diametral_inertia": ("lb*in^2", POUND * INCH**2),
        "stiffness kxx kxy kyx kyy": ("lbf/in", POUND_FORCE / INCH),
        "damping": ("lbf*s/in", POUND_FORCE / INCH),
        "density": ("lb/in^3", POUND / INCH**3),
        "youngs_modulus": ("psi", POUND_FORCE / INCH**2),
        "amount": ("oz*in", POUND / 16 * INCH),
        "dynamic_load": ("lbf", POUND_FORCE),
        "gravity": ("ft/s^2", 12 * INCH),
        "phase": ("deg", math.pi / 180),
    }.items()
    for key in keys.split()
}


@whirlmap.force_law(stiffness="N/m", damping="N*s/m")
def spring_and_damper(position, velocity, speed, angle, stiffness, damping):
    return -stiffness * position - damping * velocity


@whirlmap.force_law(clearance="m", stiffness="N/m", damping="N*s/m", radius="m")
def ring(position, velocity, speed, angle, clearance, stiffness, damping, radius, friction):
    """Friction sets in over a hundredth of the surface speed, since a law cannot stick."""
    depth = abs(position) - clearance
    if depth <= 0:
        return 0j
    outward = position / abs(position)
    local, surface = velocity / outward, speed * radius
    grip = friction * math.tanh((surface + local.imag) / (0.01 * surface + 1e-9))
    return -max(stiffness * depth + damping * local.real, 0.0) * complex(1.0, grip) * outward


def as_jeffcott(tables):
    """A disk on a massless pinned shaft, by the influence coefficients of a simply supported beam."""
    rotor = tables["rotor"]
    if len(tables["disk"]) > 1 or rotor["shaft"][0]["elements"] > 4 or "housing" in tables:
        return None
    (section,), (disk,) = rotor["shaft"], tables["disk"]
    length, a = section["length"], disk["at"]
    b, rigidity = length - a, rotor["material"]["youngs_modulus"] * math.pi / 64 * section["diameter"] ** 4
    keys = {key: disk[key] for key in ("mass", "diametral_inertia", "polar_inertia")} | {
        "stiffness": 3 * rigidity * (1 / a**3 + 1 / b**3),
        "coupling_stiffness": 3 * rigidity * (1 / b**2 - 1 / a**2),
        "tilt_stiffness": 3 * rigidity * (1 / a + 1 / b),
    }
    return {key: value for key, value in tables.items() if key != "disk"} | {"rotor": keys}


def reduced_by(method):
    def rewritten(tables):
        # The nonlinear solvers need a mass at every coordinate.
        if method == "none" and not tables["rotor"]["material"]["density"]:
            return None
        return tables | {"reduction": {"method": method}}

    return rewritten


def with_a_law(tables):
    """The damper as a user's force law. Modal damping is by definition that of the linear parts alone."""
    if "damping_ratio" in tables["rotor"]:
        return None
    (damper,) = (bearing for bearing in tables["bearing"] if bearing["name"] == "damper")
    law = {"name": "damper", "at": damper["at"], "law": "spring_and_damper"}
    law["parameters"] = {key: damper.pop(key) for key in ("stiffness", "damping")}
    damper["name"] = "its tilt damping"
    tables["bearing"] = [bearing for bearing in tables["bearing"] if set(bearing) != {"name", "at"}]
    # Only a bearing has a rating.
    ratings = [rating for rating in tables["rating"] if rating["at"] != law["at"]]
    return tables | {"force": [law], "rating": ratings}


def with_rings_as_laws(tables):
    """A law cannot be rigid."""
    rubs = tables.pop("rub", [])
    if not rubs or not all("stiffness" in rub for rub in rubs):
        return None
    laws = [{"name": rub.pop("name"), "at": rub.pop("at"), "parameters": rub} for rub in rubs]
    return tables | {"force": [law | {"law": "ring", "contact": True} for law in laws]}


def with_a_finer_mesh(tables):
    for section in tables["rotor"]["shaft"]:
        section["elements"] *= 2
    return tables


def with_a_coarse_mesh(tables):
    """Four elements in all, which are cut further wherever a part sits."""
    for section in tables["rotor"]["shaft"]:
        section["elements"] = 4 // len(tables["rotor"]["shaft"])
    return tables


def mirrored(tables):
    rotor = tables["rotor"]
    length = math.fsum(section["length"] for section in rotor["shaft"])
    rotor["shaft"].reverse()
    for section in rotor["shaft"]:
        if "diameter_end" in section:
            section["diameter"], section["diameter_end"] = section["diameter_end"], section["diameter"]
    rotor["pinned"] = [length - at for at in rotor.get("pinned", ())]
    for part in (part for parts in tables.values() if isinstance(parts, list) for part in parts):
        if "at" in part:
            part["at"] = length - part["at"]
    return tables


def in_us_units(node, key=""):
    if isinstance(node, dict):
        return {name: in_us_units(value, name) for name, value in node.items()}
    if isinstance(node, list):
        return [in_us_units(value, key) for value in node]
    if isinstance(node, str) and node.endswith(" rad/s"):
        return f"{float(node.split()[0]) * 30 / math.pi!r} rpm"
    return f"{node / _US_UNITS[key][1]!r} {_US_UNITS[key][0]}" if key in _US_UNITS else node


def in_another_order(tables):
    return {key: parts[::-1] if isinstance(parts, list) else parts for key, parts in reversed(tables.items())}


class Rewriting(NamedTuple):
    """`error` is the relative error of a natural frequency that the rewriting itself may cause."""

    rewrite: Callable[[dict], dict | None]
    error: float = 0.0

    def __call__(self, tables):
        return self.rewrite(copy.deepcopy(tables))


REWRITINGS = {
    "jeffcott": Rewriting(as_jeffcott),
    "unreduced": Rewriting(reduced_by("none")),
    "craig-bampton": Rewriting(reduced_by("craig-bampton")),
    "law": Rewriting(with_a_law),
    "ring as a law": Rewriting(with_rings_as_laws),
    # With shear, the third bending mode on 32 elements is a few parts in a thousand too high.
    "finer mesh": Rewriting(with_a_finer_mesh, 3e-3),
    "mirrored": Rewriting(mirrored),
    "us units": Rewriting(in_us_units),
    "another order": Rewriting(in_another_order),
}
