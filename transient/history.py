"""A run of any length in bounded memory: an outline of all of it, its spectrogram, and its end in full."""

import math
from itertools import pairwise

import numpy as np

from rotormodel.arrays import Complexes, Reals
from transient.integrate import Progress, Run
from transient.record import Record, joined
from transient.signals.spectrum import quick_length, spectrogram

OUTLINE_SAMPLES = 20_000
FRAMES = 300


class History:
    """A run's history, taken piece by piece. `tail` is how many seconds of the end to keep at the full rate.

    The spectrogram is of the first probe, in frames `frame` seconds long, up to ±`highest` rad/s.
    """

    def __init__(
        self, duration: float, sample_rate: float, tail: float, frame: float, highest: float
    ) -> None:
        self._duration, self._rate = duration, max(math.ceil(sample_rate * duration), 256) / duration
        self._thinning = math.ceil(duration * self._rate / OUTLINE_SAMPLES)
        self._tail, self._frame, self._highest = tail, frame, highest
        self._recent: list[Record] = []
        self._outline: list[dict[str, np.ndarray]] = []
        self._frames: list[tuple[Reals, Reals, Reals]] = []
        self._frequencies: Reals = np.zeros(0)
        self._pending: tuple[Reals, Reals, Complexes] = np.zeros(0), np.zeros(0), np.zeros(0, np.complex128)

    def follow(self, run: Run, duration: float, to: float | None, progress: Progress | None) -> Record:
        """Advance the run, with the speed going evenly to `to`. Returns the last piece."""
        longest = run.most_samples() / 16 / self._rate
        self._tail, self._frame = min(self._tail, 8 * longest), min(self._frame, longest)
        intervals, first = max(round(duration * self._rate), 1), run.speed
        edges = np.linspace(0, intervals, math.ceil(duration / longest) + 1).round() / intervals
        for since, until in pairwise(edges):
            speed = None if to is None else first + (to - first) * until
            span, rate = duration * (until - since), intervals / duration
            record = run.advance(span, to=speed, sample_rate=rate, progress=progress)
            self._add(record)
            if record.status != "done":
                break
        return record

    def end(self) -> Record:
        whole = joined(self._recent)
        first = int(np.searchsorted(whole.time, whole.time[-1] - self._tail))
        return whole.part(slice(max(min(first, len(whole.time) - 2), 0), None))

    def outline(self) -> dict[str, np.ndarray]:
        """Every few samples, with the extremes, means and sums of the stretch since the one before."""
        return {key: np.concatenate([piece[key] for piece in self._outline]) for key in self._outline[0]}

    def spectrogram(self) -> dict[str, np.ndarray]:
        """Empty if the run was shorter than a frame."""
        if not self._frames:
            return {}
        times, speeds, amplitudes = (np.concatenate(part) for part in zip(*self._frames, strict=True))
        return {
            "frame_time": times,
            "frame_speed": speeds,
            "frame_frequency": self._frequencies,
            "frame_amplitude": amplitudes.astype(np.float32),
        }

    def _add(self, record: Record) -> None:
        self._recent.append(record)
        while len(self._recent) > 1 and self._recent[1].time[0] <= record.time[-1] - self._tail:
            del self._recent[0]
        if not self._outline:
            self._outline.append(_thinned(record.part(slice(1)), 1))
        if len(record.time) > 1:
            fresh = record.part(slice(1, None))
            self._outline.append(_thinned(fresh, self._thinning))
            self._add_frames(fresh)

    def _add_frames(self, record: Record) -> None:
        parts = zip(self._pending, (record.time, record.speed, record.probe), strict=True)
        time, speed, signal = (np.concatenate(part) for part in parts)
        length = quick_length(max(round(self._frame * self._rate), 16))
        hop = max(round(self._duration * self._rate / FRAMES), length // 16)
        starts = np.arange(0, len(signal) - length + 1, hop)
        if len(starts):
            frames = [signal[start : start + length] for start in starts]
            self._frequencies, amplitudes = spectrogram(frames, 1 / self._rate, self._highest)
            self._frames.append((time[starts + length // 2], speed[starts + length // 2], amplitudes))
        self._pending = time[len(starts) * hop :], speed[len(starts) * hop :], signal[len(starts) * hop :]


def _thinned(record: Record, step: int) -> dict[str, np.ndarray]:
    firsts = np.arange(0, len(record.time), step)
    lasts = np.append(firsts[1:], len(record.time)) - 1
    counts = (lasts - firsts + 1)[:, None]
    radius = np.abs(record.probes)
    return {
        **{name: getattr(record, name)[lasts] for name in ("time", "speed", "probes", "gaps", "watched")},
        "peak_radius": np.maximum.reduceat(radius, firsts),
        "least_radius": np.minimum.reduceat(radius, firsts),
        "peak_force": np.maximum.reduceat(record.peak_force, firsts),
        "depth": np.maximum.reduceat(record.depth, firsts),
        "normal_force": np.add.reduceat(record.normal_force, firsts) / counts,
        "friction_heat": np.add.reduceat(record.friction_heat, firsts),
        "other_loss": np.add.reduceat(record.other_loss, firsts),
    }
