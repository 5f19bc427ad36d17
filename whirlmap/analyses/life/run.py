"""The life of a rolling bearing under a given load, and a comparison of candidates."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Annotated

import numpy as np
from pydantic import BeforeValidator, Field

from rotormodel.arguments import Quantity, read_arguments
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.fields import Force, Lifetime, Speed, Table, doubts
from rotormodel.modelfile.tables.rating import CatalogueEntry
from rotormodel.modelfile.units import NUMBER, parse_quantity
from rotormodel.sizing import bearing_life as life
from whirlmap.analyses.life.show import BearingLife
from whirlmap.data import Row
from whirlmap.output.rows import hertz


def _probability(value: object) -> float:
    """A reliability as a share of one: 95, "95 %" and 0.95 all mean the same."""
    number = parse_quantity(value, NUMBER)
    share = number / 100 if number > 1 else number
    if not 0.9 <= round(share, 12) <= 0.9995:
        raise ValueError(f"ISO 281 covers 90 to 99.95 %, not {value}")
    return share


class _Duty(Table):
    load: Force = Field(ge=0)
    speed: Speed = Field(gt=0)
    reliability: Annotated[float, BeforeValidator(_probability)]
    required_life: Lifetime | None = Field(None, gt=0)
    candidates: tuple[CatalogueEntry, ...] = ()


def bearing_life(
    *,
    load: Quantity,
    speed: str,
    type: str | None = None,
    rating: Quantity | None = None,
    axial_load: Quantity | None = None,
    static_rating: Quantity | None = None,
    f0: Quantity | None = None,
    contact_angle: Quantity | None = None,
    rows: int | None = None,
    reliability: Quantity = 0.9,
    required_life: str | None = None,
    candidates: Sequence[Mapping[str, object]] = (),
) -> BearingLife:
    """The ISO 281 life of a "ball" or "roller" bearing of dynamic `rating` C under the radial `load`.

    Each of the `candidates` has the keys of a [[rating]] table. What it leaves out comes from the arguments.
    """
    given = {"type": type, "axial_load": axial_load, "static_load": static_rating, "f0": f0}
    given |= {"contact_angle": contact_angle, "rows": rows}
    shared = {key: value for key, value in given.items() if value is not None}
    own = [] if rating is None else [{"dynamic_load": rating}]
    if not own and not candidates:
        raise InputError("life: rating: give the bearing's type and dynamic load rating, or some candidates")
    for key in sorted(shared) if not own else ():
        if all(key in entry for entry in candidates):
            name = key.replace("static_load", "static_rating")
            warnings.warn(
                f"life: {name}: has no effect, since each candidate has its own", ModelWarning, stacklevel=2
            )
    try:
        duty = read_arguments(
            _Duty,
            "life",
            load=load,
            speed=speed,
            reliability=reliability,
            required_life=required_life,
            candidates=[{**shared, **entry} for entry in (*own, *candidates)],
        )
        table = [_row(bearing, number, duty) for number, bearing in enumerate(duty.candidates, 1)]
    except InputError as error:
        message = str(error).replace("static_load:", "static_rating:")
        if own:
            message = message.replace("candidates.0.dynamic_load", "rating").replace("candidates.0.", "")
        raise InputError(message) from None
    return BearingLife._of(
        None,
        life_h=table[0]["life_h"],
        life_revolutions=table[0]["life_revolutions"],
        equivalent_load_n=table[0]["equivalent_load_n"],
        speed_hz=hertz(duty.speed),
        reliability=duty.reliability,
        reliability_factor=life.reliability_factor(duty.reliability),
        required_life_h=duty.required_life and duty.required_life / 3600,
        candidates=table,
        warnings=doubts(duty),
        unchecked=["Lubrication, contamination and temperature: the life modification factor is taken as 1."],
    )


def _row(bearing: CatalogueEntry, number: int, duty: _Duty) -> Row:
    load = life.equivalent_load(bearing, np.array([duty.load]))
    if not load:
        raise InputError("life: load: a bearing without load has no fatigue life; give a load above zero")
    hours = life.hours(bearing, load, duty.speed, duty.reliability)
    shortfall = duty.required_life and duty.required_life / 3600 / hours
    overloaded = load > min(bearing.dynamic_load / 2, bearing.static_load or load)
    return {
        "name": bearing.name or f"bearing {number}",
        "type": bearing.type,
        "rating_n": bearing.dynamic_load,
        "equivalent_load_n": load,
        "life_revolutions": life.revolutions(bearing, load, duty.reliability),
        "life_h": hours,
        "required_rating_n": shortfall
        and bearing.dynamic_load * shortfall ** (1 / life.EXPONENTS[bearing.type]),
        "adequate": None if shortfall is None else shortfall <= 1,
        "note": "the load is above half the rating, or above the static rating, where the formula is unsafe"
        if overloaded
        else None,
    }
