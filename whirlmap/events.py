"""The events of a model, as `simulate` and `risk` find and describe them."""

from collections.abc import Sequence

import numpy as np

from rotormodel.arrays import TURN
from rotormodel.errors import InputError
from rotormodel.events.upset import Upset
from rotormodel.modelfile.faults import suggestion
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.system import System
from whirlmap.data import Data, Row
from whirlmap.verdict.words import STANDARD_GRAVITY

SIZE_UNITS = {"kick": "m/s", "unbalance": "kg*m", "shock": "m/s^2", "force": "N"}
UNHEARD_SHARE = 0.05
"""Of a pulse's energy. With more above the frequency that the model was checked for, the result says so."""
_SPECTRUM_SAMPLES = 4096


def check_events(model: Model) -> None:
    if not model.event:
        raise InputError(
            'event: the model has none; add an [[event]], such as kind = "kick" with velocity = "0.5 m/s"'
        )
    if model.catcher:
        raise InputError(
            "catcher: an event is not run on catcher bearings; use `whirlmap drop`, or give the levitated "
            "rotor a [[bearing]] for each magnetic bearing and a [[rub]] for each catcher"
        )


def system_with_events(model: Model, top_speed: float) -> System:
    check_events(model)
    return assemble(model, Demand(speed=top_speed, events=True))


def upset_named(system: System, name: str) -> Upset:
    upsets = {upset.name: upset for upset in system.upsets}
    if name not in upsets:
        meant = suggestion(name, list(upsets))
        remedy = f"did you mean {meant}?" if meant else f"choose from {', '.join(upsets)}"
        raise InputError(f"event: the model has none named {name!r:.40}; {remedy}")
    return upsets[name]


def event_row(upset: Upset) -> Row:
    return {
        "name": upset.name,
        "kind": upset.kind,
        "size": upset.size,
        "unit": SIZE_UNITS[upset.kind],
        "duration_s": upset.duration or None,
    }


def size_in_words(event: Data, scale: float = 1.0) -> str:
    size, lasting = scale * event["size"], f"{1e3 * (event['duration_s'] or 0.0):.4g} ms"
    return {
        "kick": f"a kick of {size:.3g} m/s",
        "unbalance": f"a sudden unbalance of {1e3 * size:.4g} kg·mm",
        "shock": f"a shock of {size / STANDARD_GRAVITY:.3g} g for {lasting}",
        "force": f"a force of up to {size:.4g} N over {lasting}",
    }[event["kind"]]


def event_caveats(system: System, upsets: Sequence[Upset]) -> list[str]:
    """What the model may get wrong about these events."""
    caveats = [
        f'The quick part of "{upset.name}": it lies above the {system.trusted_frequency / TURN:.4g} Hz that '
        "the reduced model was checked for. Raise reduction.frequency."
        for upset in upsets
        if _share_above(upset, system.trusted_frequency) > UNHEARD_SHARE
    ]
    has_casing = any(name.startswith("casing at") for name in system.probes)
    if has_casing and any(upset.kind == "shock" for upset in upsets):
        caveats.append(
            "The casing's own mass under a shock: its data do not say how the ground carries it, so it is "
            "taken to move as nearly as it can with all its stations."
        )
    return caveats


def _share_above(upset: Upset, frequency: float) -> float:
    if (pulse := upset.pulse(1.0)) is None or not np.isfinite(frequency):
        return 0.0
    step = min(pulse.duration / _SPECTRUM_SAMPLES, 0.5 / frequency)
    course = pulse.means(step)
    power = np.abs(np.fft.fft(course, 8 * len(course))) ** 2
    return float(power[TURN * np.abs(np.fft.fftfreq(len(power), step)) > frequency].sum() / power.sum())
