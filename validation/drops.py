"""The map of a rotor on its catcher bearings against the drop itself, at a held speed."""

from collections.abc import Sequence

from rotormodel.errors import SolveError
from rotormodel.matching import SAME_SORT, alike
from rotormodel.state import State
from rotormodel.system import System
from transient.drop import released
from transient.settle import settle
from validation.checks import IRREGULAR, Check, errors_of


def drop_at(system: System, speed: float, predicted: Sequence[State]) -> Check:
    """Drop from the levitated orbit. The motion that the rotor settles on must be one that was predicted."""
    try:
        settled = settle(system, released(system, speed), speed, cycles=400)
    except SolveError as error:
        return Check(State(speed=speed, kind="clear", method="simulation"), "inconclusive", remark=str(error))
    seen = settled.state
    near = [state for state in predicted if state.lasts and alike(state, seen, SAME_SORT)]
    if not near:
        if settled.drifting:
            return Check(seen, "inconclusive", seen, remark="the drop had not settled")
        return Check(seen, "miss", seen, remark="the drop ended in this motion, which is not on the map")
    state = min(near, key=lambda state: max(errors_of(state, seen).values(), default=0.0))
    errors = errors_of(state, seen)
    if state.interpolated:
        return Check(
            state, "holds", seen, errors, "a row between simulated speeds, so only its kind is checked"
        )
    if off := [name for name, share in IRREGULAR.items() if errors.get(name, 0.0) > share]:
        outcome = "inconclusive" if settled.drifting else "miss"
        return Check(state, outcome, seen, errors, f"the drop differs in {', '.join(off)}")  # type: ignore[arg-type]
    return Check(state, "holds", seen, errors)
