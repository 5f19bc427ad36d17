"""What a map must say of its own limits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rotormodel.arrays import TURN, Reals
from rotormodel.state import State
from rotormodel.system import System
from transient.clear import ClearMotion
from whirlmap.mapping.settings import CONFIDENCE, MapOptions
from whirlmap.mapping.source import BranchSource
from whirlmap.mapping.system_map import SystemMap


def annotated(system: System, state: State) -> State:
    if abs(state.whirl_frequency or 0.0) <= system.trusted_frequency:
        return state
    doubt = "faster than the reduced model was checked for"
    return replace(state, note=f"{state.note}; {doubt}" if state.note else doubt)


def unchecked(found: SystemMap, branches: BranchSource, options: MapOptions) -> Iterator[str]:
    system = branches.system
    if options.two_term:
        yield "The rows of whirls are the two-term approximation; events and curves are not."
    if not options.simulate:
        yield "Bouncing and irregular whirls were not looked for, because simulation was turned off."
        if speeds := [state.speed for state in found.states if state.is_backward and not state.lasts]:
            yield f"{_between(speeds).capitalize()} Hz there are unstable whirls, near which one may bounce."
        if lost := [f"{speed / TURN:.5g}" for speed, _ in branches.lost(found.states)]:
            yield f"A stable motion has no row at {', '.join(lost[:8])} Hz, where its solve failed."
    if ClearMotion(system, branches.asked[-1]).is_undamped:
        yield "A mode has no damping, so a free vibration lasts at any size. Those are not listed."
    if (share := found.coverage.share) is not None and not found.is_cut_short:
        starts, speeds_searched, _ = found.coverage
        where = "at one speed" if speeds_searched == 1 else f"at {speeds_searched} speeds"
        yield (
            f"The search in time ran {starts:,} starts {where}. With {100 * CONFIDENCE:.0f} % confidence it "
            f"found every motion that takes {100 * share:.2g} % of the starts at such a speed. "
            "A rarer one may be missing."
        )
    rough = (each.states[0] for each in found.stretches if each.states[0].method == "simulation")
    if not options.exhaustive and len(branches.asked) > 1 and any(not state.destructive for state in rough):
        yield (
            "A simulated motion is solved, or labelled quasi-periodic or chaotic, only where that is quick. "
            "--speed and --exhaustive try each one."
        )
    yield from blind_spots(found, branches)
    yield from branches.unchecked()


def blind_spots(found: SystemMap, branches: BranchSource) -> Iterator[str]:
    """Where a search could not look, so that it cannot call the machine safe."""
    elements = branches.system.elements
    for element in (element for element in elements if not element.is_searchable):
        if element.drives_whirl:
            remedy = (
                "Its normal force must not fall with depth, and its friction must turn where the rotor rolls."
                if element.is_contact
                else "If it is a ring, add contact = true."
            )
            yield f"No root seeds a dry whirl at {element.name}, so a fast one may be missing. {remedy}"
        else:
            yield (
                f"Nothing sizes a kick at {element.name}, so a whirl there may be missing. "
                "Give its law a limit."
            )
    if not any(family.is_whirl for family in found.families):
        for index, speeds in branches.wrecking_seeds().items():
            yield (
                f"A rub like {elements[index].name} would have a destructive whirl {_between(speeds)} Hz. "
                "None was found with the law itself, but one may be missing."
            )


def holes(found: SystemMap, speeds: Reals) -> Iterator[str]:
    if empty := found.speeds_without_a_motion(speeds):
        yield (
            f"No lasting motion of any kind was found at {len(empty)} speeds between "
            f"{empty[0] / TURN:.5g} and {empty[-1] / TURN:.5g} Hz. Map them one at a time, with --speed."
        )


def stopped(is_interrupted: bool, unconfirmed: Sequence[State]) -> str:
    cause = "interrupted" if is_interrupted else "stopped at its time limit"
    sentence = f"The map was {cause}, so it is incomplete: a whirl may last where none is listed."
    if unconfirmed:
        where = _between([state.speed for state in unconfirmed])
        sentence += f" Starts had led to whirls that were not yet confirmed, {where} Hz."
    return sentence


def _between(speeds: Sequence[float]) -> str:
    low, high = (f"{end(speeds) / TURN:.4g}" for end in (min, max))
    return f"at {low}" if low == high else f"from {low} to {high}"
