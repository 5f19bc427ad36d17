"""A user's own force laws. Python code declares one, and a model file can only name it."""

import cmath
import inspect
import math
import runpy
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TypeVar

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.element import DrivingPoint, Element, Ring
from rotormodel.elements.force.seed import Fit, rings_of
from rotormodel.elements.force.shape import Shape
from rotormodel.errors import InputError
from rotormodel.modelfile.units import ANGLE, NUMBER, SPEED, Dimension, parse_quantity

Function = TypeVar("Function", bound=Callable[..., complex])

_MOTION = ("position", "velocity", "speed", "angle")
_USUAL_LENGTH = 1e-4


@dataclass(frozen=True, eq=False)
class UserLaw:
    name: str
    function: Callable[..., complex]
    dimensions: dict[str, Dimension]
    defaults: dict[str, float]

    @cached_property
    def compiled(self) -> tuple[int, object]:
        from rotormodel.native.laws import user_callback

        return user_callback(self.function, len(self.dimensions), self.name)

    def values(self, given: Mapping[str, object]) -> tuple[float, ...]:
        """The parameters in SI, in the function's order. Raises ValueError with a line for each fault."""
        takes = ", ".join(self.dimensions) or "none"
        faults = [
            f"{key} is no parameter of {self.name}: it takes {takes}"
            for key in given
            if key not in self.dimensions
        ]
        values = dict(self.defaults)
        for key, dimension in self.dimensions.items():
            try:
                if key in given:
                    values[key] = parse_quantity(given[key], dimension)
                elif key not in values:
                    faults.append(f"{key} is missing: {self.name} has no default for it")
            except ValueError as error:
                faults.append(f"{key}: {error}")
        if faults:
            raise ValueError("\n".join(faults))
        return tuple(float(values[key]) for key in self.dimensions)


_DECLARED: dict[str, UserLaw] = {}


def force_law(**units: str) -> Callable[[Function], Function]:
    """Declare a function as a force law, which a `[[force]]` table can then use by the function's name.

    The function takes `position` and `velocity` as x + iy, the spin `speed` and the rotor's `angle`,
    then its own parameters, all in SI. It returns the force on the rotor as Fx + iFy.
    `units` gives the SI unit of each parameter that has one, as in `viscosity="Pa*s"`.
    """

    def declare(function: Function) -> Function:
        name, arguments = function.__name__, list(inspect.signature(function).parameters.values())
        if len(arguments) < len(_MOTION) or any(a.kind > a.POSITIONAL_OR_KEYWORD for a in arguments):
            raise InputError(f"force law {name}: it must take {', '.join(_MOTION)}, then plain parameters")
        own = arguments[len(_MOTION) :]
        if unknown := set(units) - {argument.name for argument in own}:
            raise InputError(f"force law {name}: it has no parameter {', '.join(sorted(unknown))}")
        dimensions = {argument.name: _dimension(name, units.get(argument.name, "")) for argument in own}
        defaults = {
            argument.name: argument.default for argument in own if argument.default is not argument.empty
        }
        _DECLARED[name] = UserLaw(name, function, dimensions, defaults)
        return function

    return declare


def _dimension(law: str, unit: str) -> Dimension:
    named = {"": NUMBER, "rad/s": SPEED, "rad": ANGLE}
    dimension = named.get(unit) or Dimension(f"a quantity in {unit}", unit, f"1 {unit}")
    try:
        is_si = parse_quantity(f"1 {unit}", dimension) == 1
    except ValueError:
        is_si = False
    if not is_si:
        raise InputError(f"force law {law}: {unit!r} is not an SI unit without a prefix, such as N*s/m")
    return dimension


def declared_law(name: str) -> UserLaw:
    if name not in _DECLARED:
        known = f" (declared so far: {', '.join(_DECLARED)})" if _DECLARED else ""
        raise ValueError(
            f"no force law {name!r} is declared{known}. A model file never runs code: "
            "start with whirlmap --laws FILE.py, or in Python declare it with @whirlmap.force_law first"
        )
    return _DECLARED[name]


def run_law_file(path: Path) -> None:
    """Run a Python file that the user named on the command line, for the laws that it declares."""
    before = dict(_DECLARED)
    try:
        runpy.run_path(str(path))
    except Exception as error:  # noqa: BLE001 - whatever the user's file raises is a fault of the input
        raise InputError(f"--laws {path}: {type(error).__name__}: {error}") from None
    if before == _DECLARED:
        raise InputError(f"--laws {path}: declares no law; put @whirlmap.force_law() above the function")


@dataclass(frozen=True, eq=False, kw_only=True)
class UserForce(Element):
    """A `[[force]]`. `limit` is the displacement up to which its law holds, or zero if it always does."""

    law: UserLaw
    values: tuple[float, ...]
    limit: float
    shape: Shape
    stiffness: float
    is_axisymmetric: bool
    reads_angle: bool
    orders: tuple[int, ...] = ()
    fit: Fit | None = None
    """What a contact has of a rub, if it is enough like one."""

    law_path = "rotormodel.elements.force.law:user_force"
    is_users_own = True

    @property
    def table(self) -> Reals:
        return np.array(self.values)

    @property
    def address(self) -> int:
        return self.law.compiled[0]

    @property
    def length(self) -> float:
        """The scale of the steps by which the law is differenced."""
        return self.extent or _USUAL_LENGTH

    @property
    def deepest(self) -> float:
        return self.limit - self.clearance if self.limit else super().deepest

    @property
    def reach(self) -> float:
        return self.shape.reach or self.limit or _USUAL_LENGTH

    @property
    def is_searchable(self) -> bool:
        """A linear law has no length to miss. Any other pure power has one only beside the machine.

        The whirl that friction drives may lie beyond every kick, so it needs the roots of a ring.
        """
        is_seeded = bool(self.rings) or not self.drives_whirl
        return self.shape.is_linear or (bool(self.shape.reach or self.limit) and is_seeded)

    @cached_property
    def rings(self) -> tuple[Ring, ...]:
        return rings_of(self.fit, self.name, self.rows, self.clearance, self.deepest) if self.fit else ()

    @property
    def drives_whirl(self) -> bool:
        return self.shape.pushes_backward or any(ring.drives_whirl for ring in self.rings)

    @property
    def axisymmetric(self) -> bool:
        return self.is_axisymmetric

    @property
    def turns_with_rotor(self) -> bool:
        return self.reads_angle

    @property
    def typical_stiffness(self) -> float:
        return self.stiffness

    @property
    def wave_lines(self) -> tuple[tuple[int, int], ...]:
        return tuple((0, -order) for order in self.orders)

    def fastest_line(self, speed: float, machine: DrivingPoint) -> float:
        """A whirl in a ring is no faster than the rotor vibrates on it."""
        ringing = math.sqrt(self.shape.stiffness / machine.mass)
        return math.hypot(machine.highest_frequency, ringing) if self.shape.gap else 0.0


class UserContact(UserForce):
    """A law that has no force within its `clearance`. Its normal force is the radial part of its force."""

    is_contact = True


def distant_orders(law: UserLaw, values: tuple[float, ...], limit: float) -> tuple[int, ...]:
    """High harmonics of the rotor's angle with none just below them, which a growing series would miss."""
    place, angles = (limit or _USUAL_LENGTH) * (0.3 + 0.2j), 2 * np.pi * np.arange(256) / 256
    forces = [complex(law.function(place, 100j * place, 300.0, angle, *values)) for angle in angles.tolist()]
    lines = np.abs(np.fft.fft(forces))
    sizes = np.maximum(lines[1:128], lines[:128:-1])
    present = {order for order, size in enumerate(sizes, start=1) if size > 1e-3 * sizes.max()}
    return tuple(order for order in sorted(present) if order > 3 and order - 1 not in present)


def symmetries(law: UserLaw, values: tuple[float, ...], limit: float) -> tuple[bool, bool]:
    """Whether the law is axisymmetric, and whether it reads the rotor's angle, from trials over its range."""

    def force(position: complex, velocity: complex, speed: float, angle: float) -> complex:
        try:
            result = complex(law.function(position, velocity, speed, angle, *values))
            fault = "" if cmath.isfinite(result) else f"returns {result}"
        except Exception as error:  # noqa: BLE001 - it is the user's code
            fault = f"raises {type(error).__name__}: {error}"
        if fault:
            remedy = "; if it holds only up to some displacement, give that as limit" if position else ""
            raise InputError(f"the law {law.name} {fault} at a displacement of {abs(position):.3g} m{remedy}")
        return result

    def differ(one: complex, other: complex) -> bool:
        return abs(one - other) > 1e-7 * (abs(one) + abs(other))

    for speed in (0.0, 300.0):
        force(0j, 0j, speed, 0.0)
    axisymmetric, reads_angle = True, False
    for size, pace, spin, *turns in np.random.default_rng(0).random((400, 7)).tolist():
        radius, speed = limit * size if limit else 10 ** (-7 + 5 * size), 10 ** (4 * spin)
        place, heading, angle, turn = (2 * cmath.pi * share for share in turns)
        position, velocity = cmath.rect(radius, place), cmath.rect(2 * pace * radius * speed, heading)
        here, rotation = force(position, velocity, speed, angle), cmath.rect(1, turn)
        if differ(here, force(position, velocity, speed, angle + 2 * cmath.pi)):
            raise InputError(f"the law {law.name} must repeat with each turn of the rotor's angle")
        reads_angle |= differ(here, force(position, velocity, speed, angle + turn))
        turned = force(position * rotation, velocity * rotation, speed, angle + turn)
        axisymmetric &= not differ(here * rotation, turned)
    return axisymmetric, reads_angle
