"""What `screen` and `margin` both ask of a design, and what their verdicts rest on."""

import time
from collections import Counter
from typing import Any

from pydantic import Field

from rotormodel.arguments import Quantity, read_arguments
from rotormodel.modelfile.fields import Table, Time, doubts
from rotormodel.modelfile.model import Model
from whirlmap.data import Row
from whirlmap.output.heat import COLD_WHIRLS, UNMEASURED
from whirlmap.output.rows import hertz
from whirlmap.risks.limit import samples_for
from whirlmap.screening import circles, kicks
from whirlmap.screening.judge import MAP_SPEEDS, Depth
from whirlmap.screening.limits import Limits


class _Clock(Table):
    time_limit: Time | None = Field(None, gt=0)


def depth_of(source: str, thorough: bool, exhaustive: bool, time_limit: Quantity | None) -> Depth:
    seconds = read_arguments(_Clock, source, time_limit=time_limit).time_limit
    return Depth(thorough, exhaustive, deadline=seconds and time.time() + seconds)


def basis_of_verdicts(model: Model, limits: Limits, rows: list[Row]) -> dict[str, Any]:
    """The keys of a result that say what the verdicts rest on."""

    assert model.speeds is not None
    solvers = Counter(row["decided_by"] for row in rows)
    unchecked = [
        "Kicks cannot prove that no whirl exists: one that needs a very particular start may be missed."
    ]
    if solvers["roots"]:
        unchecked.append(
            f"Designs that failed on their stable circular whirls alone ({solvers['roots']} of {len(rows)}): "
            "their ranges, amplitudes and forces leave out unbalance, gravity and bouncing, and may be too "
            "small. --thorough maps them in full."
        )
    if model.catcher:
        unchecked.insert(
            0, "The fall onto the catcher bearings: the rotor is judged on them, at steady speeds."
        )
    elif not model.rub:
        unchecked.insert(0, "Rubbing: the model has no [[rub]], so a pass says nothing of it.")
    if any(rub.heat for rub in model.rub) or any(row["thermally_unstable"] is not None for row in rows):
        unchecked += [UNMEASURED, COLD_WHIRLS]
    if limits.need_loads:
        unchecked.append("Stress is nominal bending, without torque or notches. Life is at 90 % reliability.")
    tolerances = {
        "speeds searched for circular whirls": circles.ROOT_SPEEDS,
        "speeds kicked where there are none": kicks.KICKED_SPEEDS,
        "speeds of a full map": MAP_SPEEDS,
    }
    if limits.max_risk:
        tolerances["trials of each event at each speed"] = samples_for(limits.max_risk)
        unchecked.append(
            "Whirls that need a kick count only by the chance that the model's events start them, at "
            "about a dozen speeds. The other limits leave out the events, and the uncertain values."
        )
    elif model.event:
        unchecked.append("The model's events: --max-risk sets a limit on the chance that they start a whirl.")
    return {
        "limits": limits.as_row(),
        "speed_range_hz": [hertz(model.speeds.start), hertz(model.speeds.stop)],
        "tolerances": tolerances,
        "unchecked": unchecked,
        "warnings": doubts(limits),
    }
