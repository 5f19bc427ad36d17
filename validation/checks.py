"""One predicted state against simulation: a stable one must hold, and an unstable one must be left."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from rotormodel.arrays import TURN, Complexes
from rotormodel.errors import SolveError
from rotormodel.matching import LISTED, SETTLED, Likeness, alike
from rotormodel.motion import snapshot_of
from rotormodel.state import Snapshot, Spectrum, State
from rotormodel.system import System
from transient.record import Record
from transient.runs import new_run
from transient.settle import cycle_of, settle
from transient.signals.measure import measure
from transient.signals.poincare import passage_ratios
from transient.signals.spectrum import line_along
from transient.starts import perturbed
from validation import orbits

Outcome = Literal["holds", "left", "inconclusive", "miss"]

BALANCED = {
    "frequency": 0.002,
    "whirl amplitude": 0.01,
    "synchronous amplitude": 0.01,
    "mean force": 0.01,
    "vibration": 0.01,
}
IRREGULAR = {"frequency": 0.02, "whirl amplitude": 0.06, "mean force": 0.15}
"""Two finite runs of one irregular motion differ by about a third of this."""
DISTURBANCE = 2e-3
LEAVING = 0.03
"""An unstable state is left once the orbit strays this far from it, as a share of its size."""
STAYED = Likeness(0.01, 0.03)
"""A run that ends this near to an unstable circle has stayed on it."""
MOST_CYCLES = 3000
TOLERANCE = 1e-7
_STAYED = "called unstable, but the simulation stayed on it"


@dataclass(frozen=True)
class Check:
    """`errors` are relative; an amplitude's is against a tenth of the orbit if it is smaller than that."""

    predicted: State
    outcome: Outcome
    simulated: State | None = None
    errors: dict[str, float] = field(default_factory=dict)
    remark: str = ""


def check_state(system: System, state: State, beside: Sequence[State] = ()) -> Check:
    """`beside` are the map's other states at that speed."""
    try:
        if state.destructive and state.stable:
            return _check_destroys(system, state)
        if state.method == "shooting":
            return _check_orbit(system, state, beside)
        return _check_holds(system, state, beside) if state.stable else _check_is_left(system, state)
    except SolveError as error:
        return Check(state, "inconclusive", remark=str(error))


def errors_of(predicted: State, simulated: State) -> dict[str, float]:
    floor = 0.1 * (predicted.peak_amplitude or 0.0)
    pairs = {
        "frequency": (predicted.whirl_frequency, simulated.whirl_frequency, 0.0),
        "whirl amplitude": (predicted.whirl_amplitude, simulated.whirl_amplitude, floor),
        "synchronous amplitude": (predicted.synchronous_amplitude, simulated.synchronous_amplitude, floor),
        "mean force": (predicted.normal_force, simulated.normal_force, 0.1 * (predicted.peak_force or 0.0)),
    }
    errors = {}
    for name, (expected, seen, least) in pairs.items():
        if expected or seen:
            errors[name] = abs((seen or 0.0) - (expected or 0.0)) / max(abs(expected or seen or 0.0), least)
    if predicted.whirl_frequency is None and errors.get("whirl amplitude", 0.0) < BALANCED["whirl amplitude"]:
        errors.pop("frequency", None)  # the last of the disturbance, too faint to be a whirl
    return errors


def _moving_share(state: State) -> float:
    """How much of the orbit is vibration, and not sag."""
    if not isinstance(state.motion, Spectrum) or not state.peak_amplitude:
        return 1.0
    swing = float(np.abs(state.motion.amplitudes[state.motion.frequencies != 0]).sum())
    return min(max(swing / state.peak_amplitude, 1e-3), 1.0)


def _disturbed(system: System, state: State, disturbance: float = DISTURBANCE) -> Snapshot:
    share = _moving_share(state) if passage_ratios(system) else 1.0
    return perturbed(system, snapshot_of(system, state), disturbance * share)


def _check_destroys(system: System, state: State) -> Check:
    """A destructive whirl has no size to compare. It must stay beyond its law, at its frequency."""
    seen = settle(system, _disturbed(system, state), state.speed, frequency=state.whirl_frequency).state
    errors = {name: error for name, error in errors_of(state, seen).items() if name == "frequency"}
    if seen.destructive and alike(state, seen, LISTED):
        return Check(state, "holds", seen, errors, "destructive, so only its frequency was compared")
    if seen.destructive:
        return Check(state, "inconclusive", seen, errors, "it gave way to another destructive whirl")
    if seen.in_range or not alike(state, seen, LISTED):
        return Check(state, "miss", seen, errors, "called destructive, but it did not stay beyond its law")
    return Check(state, "inconclusive", seen, errors, "it passes the range of its law only now and then")


def _check_orbit(system: System, state: State, beside: Sequence[State]) -> Check:
    returns, period, growth = orbits.Returns(system, state), state.period or 0.0, state.growth_rate or 0.0
    if returns.closure() > orbits.CLOSES * math.exp(max(growth * period, 0.0)):
        return Check(state, "miss", remark="in simulation it does not repeat after its period")
    if state.stable:
        return _check_stable_orbit(system, state, beside)
    needed, most = (
        math.log(100 * orbits.GROWN) / growth,
        MOST_CYCLES * cycle_of(system, state.whirl_frequency),
    )
    if count := returns.periods_to_leave(math.ceil(min(2 * needed, most) / period)):
        return Check(state, "left", remark=f"after {count * period:.3g} s")
    if needed > most:
        return Check(state, "inconclusive", remark="it grows too slowly to be seen leaving")
    return Check(state, "miss", remark=_STAYED)


def _check_stable_orbit(system: System, state: State, beside: Sequence[State]) -> Check:
    """Beside a fold its unstable twin can be nearer than the usual disturbance, which then leaves both."""
    check = _check_holds(system, state, beside)
    if check.outcome != "miss" or check.simulated is None or _is_lacking(check.simulated, beside):
        return check
    gentle = _check_holds(system, state, beside, orbits.DISTURBANCE)
    remark = f"it is fragile: a disturbance of {100 * DISTURBANCE:g} % leaves it"
    return replace(gentle, remark=remark) if gentle.outcome == "holds" else check


def _is_lacking(seen: State, rows: Sequence[State]) -> bool:
    """Whether a simulated motion is a backward whirl that none of these rows stands for."""
    return seen.is_backward and not any(row.lasts and alike(row, seen, LISTED) for row in rows)


def _check_holds(
    system: System, state: State, beside: Sequence[State], disturbance: float = DISTURBANCE
) -> Check:
    start = _disturbed(system, state, disturbance)
    is_simulated = state.method == "simulation"
    # A weakly damped disturbance needs longer to show that it dies.
    fading = 3 / max(-(state.growth_rate or -math.inf), 1e-300) / cycle_of(system, state.whirl_frequency)
    cycles = int(min(max(fading, 600), MOST_CYCLES))
    settled = settle(
        system,
        start,
        state.speed,
        frequency=state.whirl_frequency,
        cycles=cycles,
        precision=3e-4,
        tolerance=TOLERANCE,
    )
    seen = settled.state
    if seen.unbounded:
        return Check(state, "miss", seen, remark="it grew without bound")
    errors = errors_of(state, seen)
    if not state.peak_amplitude:  # a balanced rotor rests at the centre, and only the clearance gives a scale
        errors = {
            "synchronous amplitude": (seen.peak_amplitude or 0.0) / (disturbance * system.scales.length)
        }
    if settled.record is not None and passage_ratios(system) and state.method == "harmonic-balance":
        errors["vibration"] = _vibration_error(state, settled.record)
        errors.pop("synchronous amplitude", None)
        if system.is_driven:
            errors["synchronous amplitude"] = _synchronous_error(state, settled.record)
    allowed = IRREGULAR if is_simulated or state.method == "polynomial" else BALANCED
    if 0 < (state.contact_fraction or 0.0) < 1 and state.method in ("polynomial", "harmonic-balance"):
        # The series is cut off ten times sooner.
        allowed = {name: 2 * share for name, share in allowed.items()}
    off = [name for name, share in allowed.items() if errors.get(name, 0.0) > share]
    if not off:
        return Check(state, "holds", seen, errors)
    if is_simulated and "mean force" not in off and _is_one_orbit(state, seen):
        # Which weak line of a partial rub is strongest is chance, and so is the strength of a chaotic one.
        is_weak = max(state.whirl_amplitude or 0, seen.whirl_amplitude or 0) < (state.peak_amplitude or 0) / 3
        if is_weak or (off == ["whirl amplitude"] and not settled.regular):
            errors = {name: error for name, error in errors.items() if name not in off}
            return Check(state, "holds", seen, errors, "its lines are unsteady, so the orbit was compared")
    # A simulated row of the same kind may be this state itself.
    others = (other for other in beside if other.method != "simulation" or seen.kind != state.kind)
    is_another = any(other.lasts and alike(other, seen, SETTLED) for other in others)
    if is_simulated and (is_another or not alike(state, seen, LISTED._replace(amplitude=math.inf))):
        # Such a row came from a finite run. The map is unsafe only if it lacks what follows.
        if _is_lacking(seen, beside):
            return Check(state, "miss", seen, errors, "it gave way to a whirl that is not on the map")
        return Check(state, "inconclusive", seen, errors, "it is only a passing motion, and gave way")
    if is_simulated and _shows_in_part(system, state):
        return Check(state, "inconclusive", seen, errors, "too irregular: only parts of the run agree")
    if fading > MOST_CYCLES and not settled.converged:
        return Check(state, "inconclusive", seen, errors, "too near the limit of stability to settle")
    return Check(state, "miss", seen, errors, f"simulation differs in {', '.join(off)}")


def _astray(record: Record, spectrum: Spectrum) -> Complexes:
    """The probe's motion less the predicted one, in a run that started on it."""
    rest = record.probe.copy()
    for frequency, line in zip(spectrum.frequencies, spectrum.amplitudes, strict=True):
        rest -= line * np.exp(1j * frequency * record.time)
    return rest


def _vibration_error(state: State, record: Record) -> float:
    """The worst of the strong lines, in size and phase, against the strongest. The sag would hide them."""
    assert isinstance(state.motion, Spectrum)
    frequencies, amplitudes = state.motion.frequencies, state.motion.amplitudes
    rest = _astray(record, state.motion)
    sizes = np.abs(amplitudes) * (frequencies != 0)
    strong = frequencies[np.argsort(-sizes)[:4]]
    worst = max(abs(line_along(rest, np.exp(1j * frequency * record.time))) for frequency in strong)
    return worst / max(float(sizes.max()), 1e-3 * (state.peak_amplitude or 0.0), 1e-300)


def _synchronous_error(state: State, record: Record) -> float:
    """Another line may lie too near the spin to be told from it, so all predicted ones are taken out."""
    assert isinstance(state.motion, Spectrum)
    off = abs(line_along(_astray(record, state.motion), np.exp(1j * state.speed * record.time)))
    return off / max(state.synchronous_amplitude or 0.0, 0.1 * (state.peak_amplitude or 0.0), 1e-300)


def _is_one_orbit(first: State, second: State) -> bool:
    size = first.peak_amplitude or 0.0
    spun = abs((first.synchronous_amplitude or 0.0) - (second.synchronous_amplitude or 0.0))
    return max(spun, abs((second.peak_amplitude or 0.0) - size)) < IRREGULAR["whirl amplitude"] * size


def _shows_in_part(system: System, state: State) -> bool:
    """Whether each predicted value is met in one of six stretches. An irregular motion wanders."""
    run = new_run(system, snapshot_of(system, state), state.speed, tolerance=TOLERANCE)
    unmet = set(IRREGULAR)
    for _ in range(6):
        record = run.advance(150 * cycle_of(system, state.whirl_frequency))
        if record.status != "done":
            break
        errors = errors_of(state, measure(system, record))
        unmet -= {name for name, share in IRREGULAR.items() if errors.get(name, 0.0) <= share}
    return not unmet


def _check_is_left(system: System, state: State) -> Check:
    spectrum, period = state.motion, cycle_of(system, state.whirl_frequency)
    assert isinstance(spectrum, Spectrum)
    start, growth = snapshot_of(system, state), state.growth_rate or 0.0
    size = (state.peak_amplitude or 0.0) or 0.1 * system.scales.length
    if not spectrum.loaded:
        # A circle that leaves out unbalance and gravity is never followed closely, so only its end tells.
        pushed = perturbed(system, start, DISTURBANCE)
        seen = settle(system, pushed, state.speed, frequency=state.whirl_frequency).state
        if seen.kind == state.kind and alike(state, seen, STAYED):
            return Check(state, "miss", seen, remark=_STAYED)
        return Check(state, "left", seen, remark=f"it ends as: {seen.kind}")
    # Any wrong state is left, so first see that the machine follows this one at all.
    brief = min(TURN / np.abs(spectrum.frequencies).max(initial=TURN / period), 1 / max(growth, 1e-300))
    record = new_run(system, start, state.speed, tolerance=TOLERANCE).advance(brief, sample_rate=32 / brief)
    if np.abs(_astray(record, spectrum)).max() > 0.01 * size:
        return Check(state, "miss", remark="the simulation does not even begin on the predicted orbit")

    needed = math.log(100 * LEAVING / DISTURBANCE) / growth if growth > 0 else 100 * period
    duration = min(2 * needed + 10 * period, MOST_CYCLES * period)
    # On rolling bearings the phase is fixed, and the whole vibration may be a small part of the sag.
    is_locked = bool(passage_ratios(system))
    swing, start = _moving_share(state) * size, _disturbed(system, state)
    run = new_run(system, start, state.speed, tolerance=TOLERANCE, most_steps=10**7)
    # The disturbance itself can shake a small contact force much, so only growth beyond that counts.
    span, at_first = min(period, needed / 8), None
    while run.time < duration:
        record = run.advance(span, sample_rate=max(16 / span, 80 / period))
        strayed = (
            float(np.abs(_astray(record, spectrum)).max()) / swing
            if is_locked
            else _distance(record, state, size)
        )
        at_first = strayed if at_first is None else at_first
        if record.status != "done" or strayed > max(LEAVING, min(5 * at_first, 0.9)):
            return Check(state, "left", remark=f"after {run.time:.3g} s")
        span = min(1.5 * span, 10 * period)
    # It may have moved inward, or to a neighbour that differs by less than the disturbance shook it.
    seen = settle(system, run.now, state.speed, frequency=state.whirl_frequency, tolerance=TOLERANCE).state
    peaks = zip((seen.peak_amplitude, seen.peak_force), (state.peak_amplitude, state.peak_force), strict=True)
    if any(not math.isclose(found or 0.0, wanted or 0.0, rel_tol=LEAVING) for found, wanted in peaks):
        return Check(state, "left", seen, remark=f"it ends as: {seen.kind}")
    if needed > duration:
        return Check(state, "inconclusive", remark="it grows too slowly to be seen leaving")
    return Check(state, "miss", remark=_STAYED)


def _distance(record: Record, state: State, size: float) -> float:
    """How far radius and force go outside their predicted ranges. Unlike position, they ignore the phase."""
    assert isinstance(state.motion, Spectrum)
    lines, radius = np.abs(state.motion.amplitudes), np.abs(record.probe)
    least, most = 2 * lines.max() - lines.sum(), state.peak_amplitude or 0.0
    force = 0.0 if state.contact is None else float(record.peak_force[:, state.contact].max())
    harder = (force - (state.peak_force or 0.0)) / force if force else 0.0
    return float(max((radius.max() - most) / size, (least - radius.min()) / size, harder))
