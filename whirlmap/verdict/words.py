"""A verdict in words: the worst whirl first, and what starts it.

The words are made from the JSON, so that a saved result reads as a fresh one does.
"""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rotormodel.arrays import TURN
from whirlmap.data import Data
from whirlmap.output.heat import time_text
from whirlmap.output.rows import per_hertz
from whirlmap.output.tables import readable
from whirlmap.spans import merged

if TYPE_CHECKING:
    from rotormodel.system import System
    from whirlmap.mapping.attractors import Encounter

SHOCK_DURATION = 0.011
"""In seconds. Equipment is commonly tested with a half sine of this length."""
STANDARD_GRAVITY = 9.80665
SLIVER = 0.004
"""A gap between two ranges that is under this share of the top speed is not worth a word."""
_OTHER_LOADS = {"bow": "the bow", "gravity": "the static load"}
_NAMES = {
    "unbounded": "Growth without bound",
    "backward": "Backward whirl",
    "fast backward": "Much faster backward whirl",
    "forward": "Forward whirl",
    "rub": "Rub without whirl",
}


def speeds_text(spans: Sequence[Sequence[float]], unit: str, start: str = "from") -> str:
    def one(low: float, high: float) -> str:
        first, last = (readable(float(speed), per_hertz(unit)) for speed in (low, high))
        return f"at {first}" if first == last else f"{start} {first} to {last}"

    return f"{_listed([one(*span) for span in spans])} {unit}"


def verdict_sentences(data: Data, unit: str) -> Iterator[str]:
    """A map's summary. Results saved before exposure was rated lack its keys, and do without them."""
    verdict, covered = data["verdict"], speeds_text([data["speeds_hz"]], unit)
    is_dropped = bool(data["model"].get("catcher"))
    if data.get("cut_short"):
        yield "INCOMPLETE: the map was stopped early, and there may be worse than it shows."
    if is_dropped:
        yield "This is the rotor on its catcher bearings, once their races have spun up."
    # What heat does by itself must not come after words that sound safe.
    is_first = verdict.get("thermally_unstable") and verdict["exposure"] not in ("spontaneous", "triggered")
    yield from _heat(data, covered, unit) if is_first else ()
    yield from _headline(data, covered, unit)
    if verdict.get("exposure") in ("spontaneous", "triggered") and _is_fed_by_a_rub(data):
        yield "Less friction or more damping is the usual cure. `whirlmap margin` says how much."
    yield from () if is_first else _heat(data, covered, unit)
    yield from (_motion(motion, unit, is_dropped) for motion in verdict["motions"])
    if verdict["unstable_clear_speeds_hz"]:
        yield f"Running clear is unstable {speeds_text(verdict['unstable_clear_speeds_hz'], unit)}."
    if verdict["chaotic_speeds_hz"]:
        where = speeds_text(verdict["chaotic_speeds_hz"], unit)
        yield f"The motion can be chaotic {where}: its largest Lyapunov exponent is positive."
    for row in verdict["out_of_range"]:
        yield f"Out of range {speeds_text(row['speeds_hz'], unit)}. {row['meaning']}"
    if data["model"].get("journal_bearing") and any(
        row["speeds_hz"][0][0] == 0 for row in verdict["out_of_range"]
    ):
        yield "Every loaded journal lies on its bush at standstill, until its speed lifts it."
    if data["clearance_m"] is not None and not is_dropped and verdict["contact_speeds_hz"] is not None:
        loads = [words for key, words in _OTHER_LOADS.items() if data["model"].get(key)]
        cause = f"Unbalance alone, with {_listed(loads)}," if loads else "Unbalance alone"
        if verdict["contact_speeds_hz"]:
            yield f"{cause} reaches contact {speeds_text(verdict['contact_speeds_hz'], unit)}."
        else:
            yield f"{cause} does not reach contact {covered}."
    kicks = [row for row in data.get("triggers") or [] if row["kick_m_per_s"] is not None]
    if kicks:
        least = min(kicks, key=lambda row: row["kick_m_per_s"])
        where = _at(least["speed_hz"], unit)
        yield f"Speed by speed, the softest kick into a whirl is {least['kick_m_per_s']:.3g} m/s, {where}."


def provisional_sentence(system: "System", found: "Sequence[Encounter]", unit: str) -> str:
    """An early verdict, from a first look at a few speeds. It never says safe."""
    whirls = [each for each in found if each.state.is_whirl]
    resting = [state for state, starts in whirls if any(start.is_rest for start in starts)]
    kicks = [(start.kick, state) for state, starts in whirls for start in starts if start.kick]
    kicks = [(kick, state) for kick, state in kicks if kick.is_credible]
    if resting:
        state, cause = resting[0], "with no kick at all the rotor gets into"
    elif kicks:
        kick, state = min(kicks, key=lambda pair: (pair[0].form == "throw", pair[0].velocity))
        cause = f"{_kick(kick.velocity, kick.form, system.elements[kick.element].name)} starts"
    elif whirls:
        state, cause = whirls[0].state, "the rotor can hold"
    else:
        return "Provisional: no whirl so far, but the search has only begun."
    name = f"{'destructive ' * state.destructive}{'backward ' * state.is_backward}whirl"
    return f"Provisional: {_at(state.speed / TURN, unit)} {cause} a {name}. There may be worse."


def _heat(data: Data, covered: str, unit: str) -> Iterator[str]:
    verdict = data["verdict"]
    if verdict.get("thermally_unstable"):
        sentence = f"A rub is thermally unstable {speeds_text(verdict['thermally_unstable_speeds_hz'], unit)}"
        sentence += ": its heat bows the shaft, and the 1× vector does not settle."
        if lost := [row for row in data["thermal"] if row["time_s"]]:
            first = min(lost, key=lambda row: row["time_s"])
            how = "is in a whirl" if first["outcome"] == "whirls" else "diverges beyond the range of its law"
            sentence += (
                f" From cold it {how} within {time_text(first['time_s'])} {_at(first['speed_hz'], unit)}."
            )
        yield f"{sentence} `whirlmap thermal` shows the drift."
    elif verdict.get("thermally_unstable_speeds_hz") is not None:
        doubt = ", but the search was not complete" * (verdict["thermally_unstable"] is None)
        yield f"No thermally unstable rub was found {covered}{doubt}."


def _is_fed_by_a_rub(data: Data) -> bool:
    has_friction = any(rub["friction"] for rub in data["model"].get("rub", []))
    return has_friction and data["verdict"]["motions"][0]["motion"] in ("backward", "fast backward")


def _headline(data: Data, covered: str, unit: str) -> Iterator[str]:
    verdict = data["verdict"]
    whirls = [motion for motion in verdict["motions"] if motion["motion"] != "rub"]
    if whirls and "exposure" in verdict:
        yield from _worst(verdict, whirls, covered, unit)
    elif verdict["backward_whirl_can_last"]:
        yield f"A backward whirl can last {speeds_text(verdict['whirl_speeds_hz'], unit)}."
    elif whirls:
        yield "A motion other than a backward whirl can feed itself; see below."
    if verdict["backward_whirl_can_last"] is None:
        yield f"No stable backward whirl was found {covered}, but the search was not complete: one may last."
    elif not verdict["backward_whirl_can_last"] and data["clearance_m"] is None:
        yield f"The model has no rub, and no backward whirl was found {covered}."
    elif not verdict["backward_whirl_can_last"]:
        yield f"No lasting backward whirl was found {covered}, by harmonic balance or by kicks in simulation."


def _worst(verdict: Data, whirls: Sequence[Data], covered: str, unit: str) -> Iterator[str]:
    worst = whirls[0]
    alike = [each for each in whirls if each["exposure"] == worst["exposure"]]
    alike = [each for each in alike if (each["motion"] == "forward") == (worst["motion"] == "forward")]
    where = _where(alike, unit)
    if worst["exposure"] == "remote":
        hardest = verdict["hardest_kick_m_per_s"]
        kicks = f": no kick of up to {hardest:.3g} m/s, {_shock(hardest)}, started a whirl" if hardest else ""
        yield f"No credible start upset the rotor {covered}{kicks}. A whirl exists {where}, but it is remote."
        return
    opening = "A backward whirl can last"
    if worst["motion"] == "forward" or not verdict["backward_whirl_can_last"]:
        opening = "A motion other than a backward whirl can feed itself"
    if all(each.get("oil") for each in alike):
        names = sorted({each["oil"] for each in alike}, reverse=True)
        opening = f"{_listed(names).capitalize()} can last"
    if worst["exposure"] is None:
        yield f"{opening} {where}. The search could not tell how easily it starts.{_harm(alike, unit)}"
        return
    yield f"{opening} {where}, and {_cause(alike, unit)}.{_harm(alike, unit)}"
    # A light bounce that comes by itself must not hide a whip that takes a knock.
    harder = [
        each
        for each in whirls
        if each["exposure"] == "triggered" and _severity(each) > max(map(_severity, alike))
    ]
    if harder and worst["exposure"] == "spontaneous":
        where = _where(harder, unit)
        yield f"A harder whirl can last {where}, and {_cause(harder, unit)}.{_harm(harder, unit)}"


def _severity(motion: Data) -> float:
    return math.inf if motion["destructive"] else float(motion["peak_force_n"] or 0.0)


def _where(motions: Sequence[Data], unit: str) -> str:
    spans = [span for motion in motions for span in motion["speeds_hz"]]
    return speeds_text(merged(spans, SLIVER * max(high for _, high in spans)), unit)


def _cause(motions: Sequence[Data], unit: str) -> str:
    if motions[0]["exposure"] == "spontaneous":
        return _way_in(motions[0], unit)
    softest = _softest(motions)
    return f"{_way_in(softest, unit)}. That is {_shock(softest['trigger_m_per_s'])}"


def _softest(motions: Sequence[Data]) -> Data:
    return min(motions, key=lambda each: (each["trigger"]["form"] == "throw", each["trigger_m_per_s"]))


def _harm(motions: Sequence[Data], unit: str) -> str:
    rings = max(motions, key=_severity)["rings"]
    if not (wrecking := [motion for motion in motions if motion["destructive"]]):
        return f" It rubs hardest at {_quoted(rings[0])}." if rings else ""
    there, rings = _where(wrecking, unit), wrecking[0]["rings"]
    how = f"presses {_quoted(rings[0])} in beyond the range of its force law" if rings else "has no bound"
    if films := wrecking[0].get("wiped"):
        how = f"thins the film of {_listed(list(map(_quoted, films)))} past its limit"
    if (
        motions[0]["exposure"] == "triggered"
        and _softest(wrecking)["trigger"] != _softest(motions)["trigger"]
    ):
        way = _softest(wrecking)
        kick = _kick(way["trigger_m_per_s"], way["trigger"]["form"], way["trigger"]["contact"])
        return f" It takes {kick} to start one that is destructive, {there}: that one {how}."
    return f" It is destructive{f' {there}' * (there != _where(motions, unit))}: it {how}."


def _way_in(motion: Data, unit: str) -> str:
    if (onset := motion["onset"]) is not None:
        course = "at a steady speed" if onset["course"] == "steady speed" else f"on a slow {onset['course']}"
        return f"the rotor gets into it by itself {course}, {_at(onset['speed_hz'], unit)}"
    trigger = motion["trigger"]
    kick = _kick(motion["trigger_m_per_s"], trigger["form"], trigger["contact"])
    return f"{kick} starts it {_at(trigger['speed_hz'], unit)}"


def _motion(motion: Data, unit: str, is_dropped: bool) -> str:
    where, exposure = speeds_text(motion["speeds_hz"], unit), motion.get("exposure")
    if motion["motion"] == "rub":
        return f"A rub without whirl can last {where}. {_size(motion)}"
    if motion["motion"] == "unbounded" and is_dropped:
        sentence = f"A whirl can grow until it wrecks the catcher bearings {where}."
    elif motion["motion"] == "unbounded":
        sentence = f"A motion can grow without bound {where}: nothing in the model limits it."
    else:
        frequency = speeds_text([motion["whirl_hz"]], unit, "at")
        name = (motion.get("oil") or _NAMES[motion["motion"]]).capitalize()
        sentence = f"{name} ({', '.join(motion['kinds'])}): {where}, whirling {frequency}."
        sentence += f" {_size(motion)}"
    if exposure in ("spontaneous", "triggered"):
        return f"{sentence} {exposure.capitalize()}: {_way_in(motion, unit)}."
    if exposure == "remote" and motion["trigger"]:
        return f"{sentence} Remote: {_way_in(motion, unit)}, which is harder than is credible."
    return sentence + " Remote: no credible start reached it." * (exposure == "remote")


def _size(motion: Data) -> str:
    rings = list(map(_quoted, motion.get("rings", [])))
    if motion.get("destructive"):
        places = [*map(_quoted, motion.get("wiped", [])), *rings]
        return f"It is destructive{f', at {_listed(places)}' if places else ''}."
    peak = max(each["peak_amplitude_m"] or 0.0 for each in (motion, *motion.get("contacts", [])))
    amplitude = f"{readable(peak, 1e6)} µm" if peak < 0.01 else f"{readable(peak, 1e3)} mm"
    sentence = f"The rotor's orbit reaches {amplitude}"
    if motion["peak_force_n"]:
        sentence += f", and the contact force {readable(motion['peak_force_n'])} N"
        sentence += f" at {rings[0]}" if rings else ""
    if motion.get("power_w"):
        torque, power = readable(motion["friction_torque_n_m"]), readable(motion["power_w"], 1e-3)
        sentence += f". Friction takes up to {torque} N·m and {power} kW"
    return sentence + (
        "." if motion["in_range"] else ". In places this is beyond the range of the force law."
    )


def _kick(velocity: float, form: str, ring: str) -> str:
    if form == "throw":
        return f"a backward throw of {velocity:.3g} m/s along {_quoted(ring)}"
    return f"a kick of {velocity:.3g} m/s at {_quoted(ring)}"


def _shock(velocity: float) -> str:
    """The half sine that gives the same change of velocity."""
    peak = math.pi * velocity / (2 * SHOCK_DURATION * STANDARD_GRAVITY)
    return f"the impulse of a shock of {float(f'{peak:.2g}'):g} g lasting {1e3 * SHOCK_DURATION:g} ms"


def _at(speed_hz: float, unit: str) -> str:
    return speeds_text([[speed_hz, speed_hz]], unit)


def _quoted(name: str) -> str:
    return f'"{name}"'


def _listed(parts: Sequence[str]) -> str:
    return f"{', '.join(parts[:-1])}{' and ' if len(parts) > 1 else ''}{parts[-1]}"


def limits_in_words(limits: Data, unit: str, model: Data) -> str:
    forms = {
        "max_amplitude_m": ("an amplitude of at most {} µm", 1e6),
        "max_force_n": ("a contact force of at most {} N", 1.0),
        "min_contact_speed_hz": (f"no contact below {{}} {unit}", per_hertz(unit)),
        "max_stress_pa": ("a bending stress of at most {} MPa", 1e-6),
        "min_life_h": ("a bearing life of at least {} h", 1.0),
    }
    words = ["bounded motion" if limits["allow_whirl"] else "no lasting whirl"]
    words[0] += " that a credible start reaches" * bool(
        limits.get("allow_remote") and not limits["allow_whirl"]
    )
    if limits.get("hardest_kick_m_per_s") and limits["allow_remote"]:
        words[0] += f" (kicks of up to {limits['hardest_kick_m_per_s']:.3g} m/s)"
    if risk := limits.get("max_risk"):
        words = ["bounded motion" if limits["allow_whirl"] else "no whirl that starts by itself"]
        words.append(f"a chance of at most {100 * risk:g} % that an event starts a whirl")
    words += ["no thermally unstable rub"] * any("heat" in rub for rub in model.get("rub", []))
    words += [
        form.format(readable(limits[key], scale))
        for key, (form, scale) in forms.items()
        if limits[key] is not None
    ]
    return ", ".join(words)
