"""The tables of a ROSS file, checked. What could change the physics and is not understood is refused."""

import json
import re
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from rotormodel.errors import InputError
from rotormodel.modelfile.reading import parse_toml

COEFFICIENTS = [letter + place for letter in "kcm" for place in ("xx", "xy", "yx", "yy")]
_MOST_FAULTS = 20
# ROSS may save a magnetic bearing or a squeeze-film damper as a plain bearing, but with keys of its own.
_OVER_VIBRATION = ({"g0", "i0", "nw"}, {"eccentricity_ratio", "geometry", "radial_clearance"})

_NUMPY_SCALAR = re.compile(r"np\.(int|float)\d+\(([-+.\de]{1,40})\)")


def _plain(value: Any) -> Any:
    """With numpy 2, ROSS saves a number that came from an array as the text "np.int64(5)"."""
    found = _NUMPY_SCALAR.fullmatch(value) if isinstance(value, str) else None
    return value if found is None else (int if found[1] == "int" else float)(found[2])


Real = Annotated[float, Field(strict=True, gt=-1e30, lt=1e30), BeforeValidator(_plain)]
Positive = Annotated[Real, Field(gt=1e-30)]
Size = Annotated[Real, Field(ge=0)]
Node = Annotated[int, Field(strict=True, ge=0, lt=10**6), BeforeValidator(_plain)]
Values = Annotated[
    list[Real],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    Field(min_length=1),
]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)

    tag: Any = None
    color: Any = None
    scale_factor: Any = None


class Material(_Table):
    model_config = ConfigDict(extra="ignore")

    name: Any = None
    rho: Size
    E: Positive
    G_s: Positive


class ShaftElement(_Table):
    n: Node
    L: Positive
    idl: Size
    odl: Positive
    idr: Size
    odr: Positive
    material: Material
    axial_force: Real = 0.0
    torque: Real = 0.0
    shear_effects: bool = True
    rotary_inertia: bool = True
    gyroscopic: bool = True
    shear_method_calc: Literal["cowper", "hutchinson"] = "cowper"
    alpha: Size = 0.0
    beta: Size = 0.0


class DiskElement(_Table):
    n: Node
    m: Size
    Id: Size
    Ip: Size


class PointMass(_Table):
    n: Node
    mx: Size
    my: Size
    m: Any = None
    mz: Any = None


class Support(_Table):
    """Any kind of bearing or seal. The other keys of each kind only say how its coefficients came about."""

    model_config = ConfigDict(extra="ignore")

    n: Node
    n_link: Node | None = None
    frequency: Values | None = None
    kxx: Values
    kyy: Values
    kxy: Values = [0.0]
    kyx: Values = [0.0]
    cxx: Values
    cyy: Values
    cxy: Values = [0.0]
    cyx: Values = [0.0]
    mxx: Values = [0.0]
    myy: Values = [0.0]
    mxy: Values = [0.0]
    myx: Values = [0.0]


class Parameters(_Table):
    min_w: Size | None = None
    max_w: Size | None = None
    rated_w: Size | None = None


@dataclass
class RossFile:
    """A ROSS model, with each element under the name of its table."""

    version: str
    parameters: Parameters = field(default_factory=Parameters)
    shaft: dict[str, ShaftElement] = field(default_factory=dict)
    disks: dict[str, DiskElement] = field(default_factory=dict)
    masses: dict[str, PointMass] = field(default_factory=dict)
    supports: dict[str, Support] = field(default_factory=dict)
    over_vibration: set[str] = field(default_factory=set)
    """The supports whose tables are over the frequency of vibration, and not over the spin."""


def refuse(source: str, faults: list[str]) -> None:
    if len(faults) > _MOST_FAULTS:
        faults = [*faults[:_MOST_FAULTS], f"and {len(faults) - _MOST_FAULTS} more faults"]
    if faults:
        raise InputError("\n".join(f"{source}: {fault}" for fault in faults))


def parse_ross(text: str, source: str) -> RossFile:
    tables = _parse_json(text, source) if text.lstrip().startswith("{") else parse_toml(text, source)
    if not any(name.startswith("ShaftElement") for name in tables):
        raise InputError(f"{source}: has no ShaftElement; give a file that ROSS wrote with Rotor.save")
    file, faults = RossFile(str(tables.get("ross_version", "of unknown version"))[:40]), []
    for name, table in tables.items():
        if name == "ross_version" or name.startswith("_"):
            continue
        try:
            faults += [f"{name}: {fault}" for fault in _add(file, name, table)]
        except ValidationError as error:
            for fault in error.errors():
                unknown = fault["type"] == "extra_forbidden"
                reason = "this key is not understood, and may change the model" if unknown else fault["msg"]
                faults.append(f"{'.'.join([name, *map(str, fault['loc'])])}: {reason}; correct it in ROSS")
    refuse(source, faults)
    return file


def _parse_json(text: str, source: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: not valid JSON: {error}; save the rotor from ROSS again") from None


def _add(file: RossFile, name: str, table: Any) -> list[str]:
    """Files the table under its kind, and returns its faults."""
    kind = name.partition("_")[0]
    if name == "parameters":
        file.parameters = Parameters.model_validate(table)
    elif kind == "ShaftElement":
        file.shaft[name] = element = ShaftElement.model_validate(table)
        if element.torque:
            return ["torque: a steady torque is not modelled; set it to zero if it can be neglected"]
        if element.idl >= element.odl or element.idr >= element.odr:
            return ["the inner diameter is not below the outer one; correct it in ROSS"]
    elif kind == "DiskElement":
        file.disks[name] = DiskElement.model_validate(table)
    elif kind == "PointMass":
        file.masses[name] = PointMass.model_validate(table)
    elif isinstance(table, dict) and "kxx" in table:
        return _add_support(file, name, table)
    else:
        return [f"{kind} cannot be imported; only one shaft with disks, masses, bearings and seals can"]
    return []


def _add_support(file: RossFile, name: str, table: dict[str, Any]) -> list[str]:
    major = file.version.partition(".")[0]
    is_known = major in ("0", "1", "2")
    if is_known and "frequency" not in table:
        table = table | {"frequency": table.get("speed")}  # as a CylindricalBearing calls it
    file.supports[name] = support = Support.model_validate(table)
    count = len(support.frequency or [0])
    varies = any(len(set(getattr(support, key))) > 1 for key in COEFFICIENTS)
    if varies and not is_known and (major.isdecimal() or "speed" in table):
        return ["its table may be over whirl frequency or over speed; save the rotor with ROSS 2"]
    if name.startswith(("MagneticBearing", "SqueezeFilm")) or any(
        keys <= set(table) for keys in _OVER_VIBRATION
    ):
        file.over_vibration.add(name)
    return [
        f"{key} has {len(getattr(support, key))} values, but frequency has {count}; correct it in ROSS"
        for key in COEFFICIENTS
        if len(getattr(support, key)) not in (1, count)
    ]
