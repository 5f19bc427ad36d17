"""The tables of a ROSS file, checked. What could change the physics and is not understood is refused."""

import json
from dataclasses import dataclass, field
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from rotormodel.errors import InputError
from rotormodel.reading import parse_toml

COEFFICIENTS = [letter + place for letter in "kcm" for place in ("xx", "xy", "yx", "yy")]
_MOST_FAULTS = 20

Real = Annotated[float, Field(strict=True, gt=-1e30, lt=1e30)]
Positive = Annotated[Real, Field(gt=1e-30)]
Size = Annotated[Real, Field(ge=0)]
Node = Annotated[int, Field(strict=True, ge=0, lt=10**6)]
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
    """Each element under the name of its table."""

    version: str
    parameters: Parameters = field(default_factory=Parameters)
    shaft: dict[str, ShaftElement] = field(default_factory=dict)
    disks: dict[str, DiskElement] = field(default_factory=dict)
    masses: dict[str, PointMass] = field(default_factory=dict)
    supports: dict[str, Support] = field(default_factory=dict)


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
        file.supports[name] = support = Support.model_validate(table)
        return _support_faults(support, table, file.version)
    else:
        return [f"{kind} cannot be imported; only one shaft with disks, masses, bearings and seals can"]
    return []


def _support_faults(support: Support, table: dict[str, Any], version: str) -> list[str]:
    count = len(support.frequency or [0])
    major = version.partition(".")[0]
    is_newer = major.isdecimal() and int(major) > 2
    if table.get("speed") is not None or (is_newer and count > 1):
        return ["its table may be over whirl frequency or over speed; save the rotor with ROSS 2"]
    return [
        f"{key} has {len(getattr(support, key))} values, but frequency has {count}; correct it in ROSS"
        for key in COEFFICIENTS
        if len(getattr(support, key)) not in (1, count)
    ]
