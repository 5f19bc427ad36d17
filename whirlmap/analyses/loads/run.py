"""Shaft stress and bearing life under the motions that the map predicts."""

from dataclasses import replace

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.errors import InputError, SolveError
from rotormodel.linear.machine import LinearMachine
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.threads import Progress, no_progress
from whirl.linear.errors import Errors, is_reduced, response_errors
from whirl.linear.modes import modes_at
from whirl.linear.response import unbalance_response
from whirlmap.analyses.loads.show import RunningLoads
from whirlmap.arguments import speeds_of
from whirlmap.data import Row
from whirlmap.output.linear import reduction_row
from whirlmap.output.rows import state_row
from whirlmap.verified import verified

_SLACK = 5.0
"""On the tolerance, since each further mode makes the map slower."""


def running_loads(
    model: Model, speed: str | None = None, *, progress: Progress = no_progress
) -> RunningLoads:
    """The shaft's bending stress, and the life of each bearing with a [[rating]], in every sustained motion.

    Over a range of speeds, each branch is sampled evenly and wherever its amplitude or force peaks.
    """
    from whirlmap.loads import rated_bearings, representative, state_loads
    from whirlmap.mapping.pipeline import map_system
    from whirlmap.mapping.settings import MapOptions

    if model.rotor.kind != "beam" and not model.rating:
        raise InputError(
            "rating: a Jeffcott rotor has no shaft to stress; add a [[bearing]] and its [[rating]]"
        )
    names, speeds = rated_bearings(model), speeds_of(model, speed)
    demand = Demand(speed=float(speeds[-1]))
    machine, system, errors, doubts, _ = verified(
        model, demand, lambda each: (each.whole, _errors(model, each, speeds)), _SLACK
    )
    # A stable machine without a force law has its one linear motion, and a search in time could add nothing.
    is_searched = bool(system.elements) or not all(modes_at(machine, at).is_stable for at in speeds.tolist())
    whole = map_system(system, speeds, MapOptions(simulate=is_searched), progress)
    lasting = (
        [state for state in whole.states if state.lasts]
        if is_searched
        else [replace(state, stable=True) for state in whole.states]
    )
    states = representative([state for state in lasting if not state.destructive])
    states += sorted(
        (state for state in lasting if state.destructive), key=lambda state: not state.unbounded
    )[:1]
    rows = []
    for done, state in enumerate(sorted(states, key=lambda state: state.speed)):
        progress("Loads", done, len(states))
        row: Row = state_row(state, system) | {
            "stress_pa": None,
            "stress_at_m": None,
            "life_h": None,
            "bearings": [],
        }
        try:
            found = None if state.destructive else state_loads(model, system, state)
        except SolveError as error:
            found = None
            whole.problems.append(str(error))
        if found is not None:
            row |= {"stress_pa": found.stress, "stress_at_m": found.stress_at, "life_h": found.shortest_life}
            row["bearings"] = [
                {"name": name, "equivalent_load_n": load, "peak_load_n": peak, "life_h": life}
                for name, load, peak, life in zip(
                    names, found.equivalent, found.peak, found.lives, strict=True
                )
            ]
        rows.append(row)
    unchecked = [
        *whole.unchecked * is_searched,
        "Stress is nominal bending, without torque or notches. Life is at 90 % reliability.",
    ]
    return RunningLoads._of(
        model,
        states=rows,
        reduction=reduction_row(system, errors),
        unchecked=unchecked,
        warnings=doubts,
        problems=whole.problems,
    )


def _errors(model: Model, machine: LinearMachine, speeds: Reals) -> Errors:
    """The reduction's errors in the linear response, at both ends of the range and wherever it peaks."""
    # A rotor that has dropped, or that its bearings cannot hold still, has no linear response.
    if model.catcher or not is_reduced(machine):
        return Errors()
    try:
        sizes = np.abs(unbalance_response(machine, speeds)).max(axis=1)
        peaks = (sizes[1:-1] > sizes[:-2]) & (sizes[1:-1] >= sizes[2:])
        return response_errors(machine, np.union1d(speeds[[0, -1]], speeds[1:-1][peaks]))
    except SolveError:
        return Errors()
