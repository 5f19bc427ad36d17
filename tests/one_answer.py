"""One machine, written two ways, must get one answer. For many: python tests/one_answer.py --count 500

An analysis turns a model into named values. Each is held against the same value of every rewriting.
"""

import argparse
import copy
import json
import math
import signal
import sys
import warnings
from functools import lru_cache, partial

import whirl_answers
from answers import REDUCTION_ERROR, Value
from drawn_machines import drawn_machine, rubbing_machine
from rewritings import REWRITINGS, with_a_coarse_mesh

import whirlmap
from rotormodel.modelfile.model import assemble
from rotormodel.modelfile.reading import as_tables

MODES = 6


def _top_speed(model):
    return f"{model.speeds.stop!r} rad/s"


def _finished(result):
    assert not result.data.get("problems"), result.data["problems"]
    return result.data


def _sizes(rows, sensitivity=1.0, reduced=1.0):
    """Values by name, each judged by its own size, or near a node by a tenth of the largest."""
    largest = max(map(abs, rows.values()), default=0.0)
    return {
        name: Value(size, sensitivity * max(abs(size), largest / 10), reduced) for name, size in rows.items()
    }


def _modes(model):
    return _modes_of(json.dumps(as_tables(model)))


@lru_cache(maxsize=2 * len(REWRITINGS))
def _modes_of(text):
    model = whirlmap.Model(**json.loads(text))
    return _finished(whirlmap.modes(model, _top_speed(model)))


def _is_stiff(model):
    """Whether a simulation would take minutes."""
    _, lowest, highest = assemble(model).scales
    return highest > 300 * lowest or 0 < model.rotor.material.density < 1


def _magnification(model):
    """By how much a resonance near the top speed magnifies an error of its frequency."""
    spin = model.speeds.stop
    rows = _modes(model)["modes"]
    poles = [complex(row["growth_rate_per_s"], 2 * math.pi * abs(row["frequency_hz"])) for row in rows]
    return max([1.0, *(spin / abs(1j * spin - pole) for pole in poles)])


def modes(model):
    data = _modes(model)
    found = {"stable": Value(data["threshold"] is None)}
    # Which modes lie near the end of the range, or are too damped to list, is not part of the answer.
    rows = [row for row in data["modes"] if abs(row["log_dec"]) < 2][:MODES]
    for index, row in enumerate(rows):
        found[f"frequency {index}"] = Value(abs(row["frequency_hz"]), abs(row["frequency_hz"]))
        found[f"log decrement {index}"] = Value(row["log_dec"], 5 * max(abs(row["log_dec"]), 0.1))
    if data["static"]:
        loads = {row["name"]: complex(row["x_n"], row["y_n"]) for row in data["static"]["loads"]}
        # A pin is known by its position, which a mirror changes, and a Jeffcott rotor has none.
        named = {
            f"load on {name}": load for name, load in loads.items() if not name.startswith(("pin", "its"))
        }
        sag = {f"sag at {row['probe']}": row["y_m"] for row in data["static"]["sag"] if row["probe"]}
        # Statics owes nothing to the reduction.
        found |= _sizes(named, reduced=0.01) | _sizes(sag, reduced=0.01)
    return found


def campbell(model):
    data = _finished(whirlmap.modes(model))
    lost = data["threshold"] and data["threshold"]["speed_hz"]
    found = {"threshold": Value(lost, 10 * lost) if lost else Value(lost)}
    speeds = [row["speed_hz"] for row in data["critical_speeds"] if abs(row["log_dec"]) < 2]
    return found | {f"critical speed {index}": Value(speed, speed) for index, speed in enumerate(speeds)}


def response(model):
    data, sensitivity = _finished(whirlmap.response(model, _top_speed(model))), _magnification(model)
    orbits = {f"orbit at {row['probe']}": row["amplitude_m"] for row in data["response"]}
    forces = {f"force on {row['name']}": row["force_n"] for row in data["bearing_forces"]}
    found = _sizes(orbits, sensitivity) | _sizes(forces, sensitivity)
    return found | {"stable": Value(data["unstable_at_hz"] is None)}


def loads(model):
    # An unstable machine has no loads, and one with a law is searched in time.
    if _modes(model)["threshold"] or (model.force and _is_stiff(model)):
        return {}
    state, *others = _finished(whirlmap.running_loads(model, _top_speed(model)))["states"]
    # `loads` allows itself five times the tolerance.
    sensitivity = 5 * _magnification(model)
    found = {"kind": Value(state["kind"]), "further motions": Value(len(others))}
    if state["stress_pa"] is not None:
        found["stress"] = Value(state["stress_pa"], sensitivity * state["stress_pa"])
    rated = zip(model.rating, state["bearings"], strict=True)
    return found | _sizes(
        {f"load for {rating.name}": row["equivalent_load_n"] for rating, row in rated}, sensitivity
    )


ANALYSES = {"modes": modes, "campbell": campbell, "response": response, "loads": loads}
WITH_RINGS = {
    "map": whirl_answers.whirl_map,
    "balance": whirl_answers.balance,
    "screen": whirl_answers.screen,
}


class _OutOfTime(BaseException):
    """No `Exception`, which a screening would take for the fault of one design."""


def _within(seconds, analysis, model):
    """No values after so much processor time. Unlike the clock's, it does not depend on other programs."""

    def stop(*_):
        raise _OutOfTime

    signal.signal(signal.SIGPROF, stop)
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        return analysis(model)
    except _OutOfTime:
        whirl_answers.TALLY["runs out of time"] += 1
        return {}
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)


def case(name, seed, time_limit=None):
    """The machine and the analysis."""
    if name in WITH_RINGS:
        analysis = WITH_RINGS[name]
        return rubbing_machine(seed), partial(_within, time_limit, analysis) if time_limit else analysis
    return drawn_machine(seed), ANALYSES[name]


def _answer(analysis, tables):
    with warnings.catch_warnings(action="ignore", category=whirlmap.ModelWarning):
        return analysis(whirlmap.Model(**tables))


def disagreements(tables, analysis, ways=REWRITINGS):
    """Sentences, and the number of values compared. A value that only one writing has is not compared."""
    if "rub" in tables and list(ways) == ["unreduced"]:
        # Any mesh shows what a reduction loses, and a map of the whole fine one takes minutes.
        tables = with_a_coarse_mesh(copy.deepcopy(tables))
    original, found, count = _answer(analysis, tables), [], 0
    for way in ways if original else ():
        rewriting = REWRITINGS[way]
        if (other := rewriting(tables)) is None:
            continue
        first, second = whirl_answers.comparable(original, _answer(analysis, other))
        whirl_answers.TALLY[f"comparisons with {way}"] += bool(first.keys() & second.keys())
        for name in sorted(first.keys() & second.keys()):
            (ours, scale, reduced, _), (theirs, its_scale, *_) = first[name], second[name]
            count, allowed = count + 1, 2 * reduced * REDUCTION_ERROR + rewriting.error
            if ours != theirs and (None in (scale, its_scale) or not abs(ours - theirs) <= allowed * scale):
                found.append(f"{way}: {name} is {theirs}, not {ours}")
    return found, count


def in_rotation(tables, seed, ways, count):
    """So many of the ways that suit the machine. Every fourth machine is of one sort, and gets them all."""
    suited = [way for way in ways if REWRITINGS[way](tables) is not None]
    first = (seed - seed // 4 if seed % 4 else seed // 4) * count
    return [suited[(first + step) % len(suited)] for step in range(min(count, len(suited)))]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--count", type=int, default=500)
    parser.add_argument("--analyses", nargs="+", choices=ANALYSES | WITH_RINGS, default=ANALYSES)
    parser.add_argument("--ways", nargs="+", choices=REWRITINGS, default=REWRITINGS)
    parser.add_argument("--rotate", type=int, help="try only so many ways on each machine, in rotation")
    parser.add_argument("--time-limit", type=float, default=30, help="CPU seconds for each map or screening")
    asked, compared, failed = parser.parse_args(), 0, 0
    for seed in range(asked.first, asked.first + asked.count):
        for name in asked.analyses:
            tables, analysis = case(name, seed, asked.time_limit)
            ways = in_rotation(tables, seed, asked.ways, asked.rotate) if asked.rotate else asked.ways
            try:
                found, values = disagreements(tables, analysis, ways)
            except (AssertionError, ValueError, whirlmap.SolveError) as error:
                found, values = [repr(error)], 0
            compared, failed = compared + values, failed + len(found)
            whirl_answers.TALLY[f"machines compared by {name}"] += bool(values)
            for sentence in found:
                print(f"machine {seed}, {name}, {sentence}", flush=True)
        print(f"machine {seed} is done", end="\r", file=sys.stderr)
    for outcome, times in sorted(whirl_answers.TALLY.items()):
        print(f"{times} {outcome}")
    print(f"{failed} disagreements among {compared} values of {asked.count} machines")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main())
