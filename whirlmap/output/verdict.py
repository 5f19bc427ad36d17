"""The verdict of a map in words."""

from collections.abc import Iterator, Sequence

from whirlmap.data import Data
from whirlmap.output.rows import per_hertz
from whirlmap.output.tables import readable


def speeds_text(spans: Sequence[Sequence[float]], unit: str) -> str:
    def one(low: float, high: float) -> str:
        first, last = (readable(float(speed), per_hertz(unit)) for speed in (low, high))
        return f"at {first}" if first == last else f"from {first} to {last}"

    parts = [one(*span) for span in spans]
    return f"{', '.join(parts[:-1])}{' and ' if len(parts) > 1 else ''}{parts[-1]} {unit}"


def _size(motion: Data) -> str:
    peak = motion["peak_amplitude_m"] or 0.0
    amplitude = f"{readable(peak, 1e6)} µm" if peak < 0.01 else f"{readable(peak, 1e3)} mm"
    force = f", and the contact force {readable(motion['peak_force_n'])} N" if motion["peak_force_n"] else ""
    beyond = "" if motion["in_range"] else " In places this is beyond the range of the force law."
    return f"The rotor's orbit reaches {amplitude}{force}.{beyond}"


def _motion(motion: Data, unit: str, is_dropped: bool) -> str:
    where = speeds_text(motion["speeds_hz"], unit)
    if motion["motion"] == "unbounded" and is_dropped:
        return f"A whirl can grow until it wrecks the catcher bearings {where}."
    if motion["motion"] == "unbounded":
        return f"A motion can grow without bound {where}: nothing in the model limits it."
    if motion["motion"] == "rub":
        return f"A rub without whirl can last {where}. {_size(motion)}"
    frequency = speeds_text([motion["whirl_hz"]], unit).replace("from", "at", 1)
    if motion["motion"] == "forward":
        return f"A forward whirl lasts {where}, whirling {frequency}. {_size(motion)}"
    name = "Backward whirl" if motion["motion"] == "backward" else "Much faster backward whirl"
    return f"{name} ({', '.join(motion['kinds'])}): {where}, whirling {frequency}. {_size(motion)}"


def verdict_sentences(data: Data, unit: str) -> Iterator[str]:
    verdict, covered = data["verdict"], speeds_text([data["speeds_hz"]], unit)
    groups = {motion["motion"] for motion in verdict["motions"]}
    is_dropped = bool(data["model"].get("catcher"))
    if is_dropped:
        yield "This is the rotor on its catcher bearings, once their races have spun up."
    if groups & {"forward", "unbounded"} and not verdict["backward_whirl_can_last"]:
        yield "A motion other than a backward whirl can feed itself; see below."
    if verdict["backward_whirl_can_last"]:
        where = speeds_text(verdict["whirl_speeds_hz"], unit)
        yield f"A backward whirl can last {where}."
    elif verdict["backward_whirl_can_last"] is None:
        yield f"No stable backward whirl was found {covered}, but the search was not complete: one may last."
    elif data["clearance_m"] is None:
        yield f"The model has no rub, and no backward whirl was found {covered}."
    else:
        yield f"No lasting backward whirl was found {covered}, by harmonic balance or by kicks in simulation."
    yield from (_motion(motion, unit, is_dropped) for motion in verdict["motions"])
    if verdict["unstable_clear_speeds_hz"]:
        yield f"Running clear is unstable {speeds_text(verdict['unstable_clear_speeds_hz'], unit)}."
    if verdict["chaotic_speeds_hz"]:
        where = speeds_text(verdict["chaotic_speeds_hz"], unit)
        yield f"The motion can be chaotic {where}: its largest Lyapunov exponent is positive."
    for row in verdict["out_of_range"]:
        yield f"Out of range {speeds_text(row['speeds_hz'], unit)}. {row['meaning']}"
    if data["clearance_m"] is not None and not is_dropped:
        cause = (
            "Unbalance alone, with the static load, reaches"
            if data["model"].get("gravity")
            else "Unbalance alone reaches"
        )
        if verdict["contact_speeds_hz"]:
            yield f"{cause} contact {speeds_text(verdict['contact_speeds_hz'], unit)}."
        else:
            yield f"Unbalance alone does not reach contact {covered}."
    kicks = [row for row in data.get("triggers") or [] if row["kick_m_per_s"] is not None]
    if kicks:
        least = min(kicks, key=lambda row: row["kick_m_per_s"])
        where = speeds_text([[least["speed_hz"]] * 2], unit)
        yield f"The softest kick that starts a whirl is {readable(least['kick_m_per_s'])} m/s, {where}."
