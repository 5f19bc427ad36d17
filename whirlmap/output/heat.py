"""What the results that count the heat of a rub say about it."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rotormodel.system import System

COLD = "The heat of a rub: the shaft is taken as cold. `whirlmap thermal` follows its bow."
UNMEASURED = (
    "The heat's two values are seldom known within a factor of three, and its model has not been compared "
    "with a measurement."
)
COLD_WHIRLS = "Whirls, kicks and loads are those of the cold machine. A hot rub may be easier to upset."


def heat_caveats(system: "System") -> Iterator[str]:
    yield UNMEASURED
    for spot in (spot for spot in system.hot_spots if spot.assumptions):
        yield (
            f'The heat at "{system.elements[spot.element].name}" is an estimate: '
            f"{1e6 * spot.bow_per_watt:.3g} µm/W and {spot.time_constant:.3g} s. It assumes that "
            f"{spot.assumptions}."
        )


def time_unit(seconds: float) -> tuple[float, str]:
    """The size and the name of the unit that suits this time."""
    return (1.0, "s") if seconds < 180 else (60.0, "min") if seconds < 3 * 3600 else (3600.0, "h")


def time_text(seconds: float) -> str:
    size, name = time_unit(seconds)
    return f"{float(f'{seconds / size:.3g}'):g} {name}"
