"""What `map` and `screen` say of a machine with rings, as far as it must not depend on the writing."""

import math
from collections import Counter
from typing import NamedTuple

from answers import REDUCTION_ERROR, Value

import whirlmap
from rotormodel.arrays import TURN
from rotormodel.matching import LISTED, SETTLED
from rotormodel.modelfile.model import assemble

BALANCE = "harmonic-balance"
TALLY = Counter()
"""How the runs ended, which shows whether the machines put the analyses to the test."""


class Motions(NamedTuple):
    """The rows of a map, and the frequency up to which its reduced model was checked."""

    rows: list
    checked_hz: float
    clearances: dict


def _checked_hz(model):
    return assemble(model).trusted_frequency / TURN


def _lasts(row):
    return bool(row["stable"] or row["unbounded"])


def _pace(row):
    return abs(row["whirl_hz"] or 0.0)


def whirl_map(model, simulate=True):
    speed = f"{model.speeds.stop!r} rad/s"
    data = whirlmap.whirl_map(model, speed, simulate=simulate).data
    verdict, rows, checked = data["verdict"], data["states"], _checked_hz(model)
    TALLY[f"{'maps' if simulate else 'balances'} where whirl_can_last is {verdict['whirl_can_last']}"] += 1
    found = {
        "touches": Value(bool(verdict["contact_speeds_hz"])),
        "motions": Motions(rows, checked, {rub.name: rub.clearance for rub in model.rub}),
    }
    whirls = [_pace(row) for row in rows if _lasts(row) and row["whirl_hz"]]
    # Null means that the search was not finished, unless there was to be none.
    if verdict["whirl_can_last"] is not None or not simulate:
        found["whirl can last"] = Value(verdict["whirl_can_last"], rests_on=min(whirls, default=0.0))
    return found | {"checked": checked}


def balance(model):
    """The map without its search in time."""
    return whirl_map(model, simulate=False)


def screen(model):
    """The machine as it is, as the one design of a screening."""
    same = {"unbalance.0.phase": {"values": [model.unbalance[0].phase]}}
    (row,) = whirlmap.screen(model, same, workers=1).data["designs"]
    assert row["verdict"] != "error", row["reason"]
    TALLY[f"screenings: {row['verdict']}, by {row['decided_by']}"] += 1
    if row["decided_by"] is None:
        return {}
    # A slope of less than one, of the orbit against the speed, would magnify the error of the orbit.
    contact = row["first_contact_hz"]
    found = {"first contact": Value(contact, contact), "checked": _checked_hz(model)}
    if row["verdict"] != "undecided":
        found["verdict"] = Value(row["verdict"], rests_on=abs(row["worst_whirl_hz"] or 0.0))
    return found


def comparable(first, second):
    """Two answers with their motions paired off, and without what rests on a frequency not checked."""
    first, second = dict(first), dict(second)
    checked = min(first.pop("checked", math.inf), second.pop("checked", math.inf))
    ours, theirs = first.pop("motions", None), second.pop("motions", None)
    for name in first.keys() & second.keys():
        if max(first[name].rests_on, second[name].rests_on) > checked:
            outcome = "agree" if first[name].value == second[name].value else "differ"
            TALLY[f"verdicts beyond the checked frequency that {outcome}"] += 1
            if outcome == "differ":
                print(f"beyond {checked:.5g} Hz, {name} is {second[name]}, not {first[name]}")
            del first[name]
    if ours and theirs:
        for name, (one, other) in _paired(ours, theirs, checked):
            first[name], second[name] = one, other
    return first, second


def _paired(ours, theirs, checked):
    """A stable balanced row must be on both maps. An unstable one is refined only where that is cheap."""
    seen = set()
    for own, other, order in ((ours, theirs, 1), (theirs, ours, -1)):
        for row in own.rows:
            if row["method"] != BALANCE or row["destructive"] or _pace(row) > checked or id(row) in seen:
                continue
            name = row["kind"] + (f" at {row['whirl_hz']:.5g} Hz" if row["whirl_hz"] else "")
            name += f" with {row['normal_force_n']:.3g} N" if row["normal_force_n"] else ""
            twin = _twin(row, other.rows)
            if twin is not None:
                seen.add(id(twin))
                pair = [_values(each, (row, twin), ours.clearances) for each in (row, twin)][::order]
                yield from ((f"{name}: {key}", (pair[0][key], pair[1][key])) for key in pair[0])
            elif row["stable"]:
                yield f"{name}: listed", (Value(True), Value(False))[::order]


def _twin(row, others):
    """The nearest row of like frequency. Only a balanced one can stand for a motion that does not last."""

    def distance(other):
        return _apart(row, other, "whirl_hz") + _apart(row, other, "normal_force_n")

    like = [
        other
        for other in others
        if _apart(row, other, "whirl_hz") <= LISTED.frequency
        and (other["kind"] == "clear") == (row["kind"] == "clear")
        and (other["method"] == BALANCE or (row["stable"] and other["method"] == "simulation"))
        and (row["stable"] or _apart(row, other, "normal_force_n") <= LISTED.amplitude)
    ]
    return min(like, key=distance, default=None)


def _apart(row, other, key):
    ours, theirs = row[key] or 0.0, other[key] or 0.0
    return abs(ours - theirs) / (max(abs(ours), abs(theirs)) or 1.0)


def _values(row, pair, clearances):
    """Forces are by the ring's name, since the row's own are those of the first or the most loaded ring."""
    # A simulation is as exact as the map asks when it takes a run for a solution.
    is_simulated = any(each["method"] == "simulation" for each in pair)
    tune, size = (
        share / (2 * REDUCTION_ERROR) if is_simulated else 1.0
        for share in (SETTLED.frequency, SETTLED.amplitude)
    )
    found = {"stable": Value(row["stable"])}
    if row["whirl_hz"]:
        found["frequency"] = Value(row["whirl_hz"], tune * _pace(row))
    if row["kind"] != "clear" and not any(each["destructive"] for each in pair):
        rings = {ring["name"]: ring for ring in row["contacts"]}
        # The force closes what the free orbit exceeds of the gap, so it magnifies the error of the orbit.
        depth = max(ring["peak_amplitude_m"] / clearances[name] for name, ring in rings.items())
        largest = max(ring["normal_force_n"] for ring in rings.values())
        for name in clearances:
            force = rings[name]["normal_force_n"] if name in rings else 0.0
            found[f"force at {name}"] = Value(force, size * depth * largest)
    return found
