"""The full spectrum of an orbit x + iy, in which a backward whirl has a negative frequency.

Everything uses the window sin⁴. Its side lobes fall quickly and smoothly, and the two highest bins of a
line give its frequency and amplitude in closed form.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rotormodel.arrays import TURN, Complexes, Reals

WANDERING_CYCLES = 32


class Lines(NamedTuple):
    """Spectral components, strongest first. Frequencies are in rad/s, and amplitudes are zero-to-peak."""

    frequencies: Reals
    amplitudes: Reals


@lru_cache(maxsize=4)
def window(count: int) -> Reals:
    """Weights that sum to one."""
    weights = np.square(np.square(np.sin(np.pi * (np.arange(count) + 0.5) / count)))
    return np.asarray(weights / weights.sum())


def turning(step: float, count: int) -> Complexes:
    """exp(i · step · k) for k below `count`. Two short tables need far fewer sines than one long one."""
    fine = np.arange(math.isqrt(count) + 1)
    return np.outer(np.exp(1j * step * len(fine) * fine), np.exp(1j * step * fine)).ravel()[:count]


def quick_length(count: int) -> int:
    """The most samples, up to `count`, for which the FFT is quick."""
    odd = [factor for factor in (1, 3, 5, 9, 15, 25, 27, 45, 75, 81, 125, 135) if factor <= count]
    return max(factor << ((count // factor).bit_length() - 1) for factor in odd)


def full_spectrum(signal: Complexes, interval: float) -> tuple[Reals, Reals]:
    """Frequencies from the most backward to the most forward, and the amplitude at each."""
    amplitudes = np.abs(np.fft.fft(signal * window(len(signal))))
    return TURN * np.fft.fftshift(np.fft.fftfreq(len(signal), interval)), np.fft.fftshift(amplitudes)


def spectral_lines(signal: Complexes | Reals, interval: float, most: int = 20) -> Lines:
    """The peaks of the spectrum. A steady line six bins from any other is exact to a millionth of a bin."""
    count = len(signal)
    bins = np.abs(np.fft.fft(signal * window(count)))
    ring = np.concatenate([bins[-1:], bins, bins[:1]])
    below, above = ring[:-2], ring[2:]
    peaks = np.flatnonzero((bins > below) & (bins >= above) & (bins > 1e-9 * bins.max()))
    if len(peaks) > 2 * most:
        peaks = peaks[np.argpartition(-bins[peaks], 2 * most)[: 2 * most]]
    ratio = np.maximum(below[peaks], above[peaks]) / bins[peaks]
    offset = np.clip((3 * ratio - 2) / (1 + ratio), 0.0, 0.5)
    amplitudes = bins[peaks] * (1 - offset**2) * (1 - offset**2 / 4) / np.sinc(offset)
    places = peaks + np.where(above[peaks] > below[peaks], offset, -offset)
    frequencies = TURN / interval * ((places / count + 0.5) % 1 - 0.5)
    order = np.argsort(-amplitudes)[:most]
    return Lines(frequencies[order], amplitudes[order])


def line_along(signal: Complexes, phasor: Complexes) -> complex:
    """The complex amplitude of the part of the signal that turns as `phasor` does."""
    return complex(np.vdot(phasor, signal * window(len(signal))))


def has_room_to_wander(count: int, interval: float, frequency: float) -> bool:
    """Whether these many samples hold two of the short windows of `wandering_line`."""
    return 16 <= _short_window(interval, frequency) <= count // 2


def _short_window(interval: float, frequency: float) -> int:
    return int(WANDERING_CYCLES * TURN / abs(frequency * interval))


def wandering_line(signal: Complexes, interval: float, frequency: float) -> tuple[float, float]:
    """The mean frequency and amplitude of a line whose phase wanders, as that of an irregular whirl does.

    In one long window such a line would come out the weaker the longer the run, so short ones are averaged.
    The signal must be one that `has_room_to_wander`.
    """
    length, still = _short_window(interval, frequency), signal * turning(-frequency * interval, len(signal))
    hop = length // 8
    lines = np.array([window(length) @ frame for frame in sliding_window_view(still, length)[::hop]])
    drift = float(np.angle(np.vdot(lines[:-1], lines[1:]))) / (hop * interval)
    return frequency + drift, float(np.sqrt(np.mean(np.abs(lines) ** 2)))


def spectrogram(frames: Sequence[Complexes], interval: float, highest: float) -> tuple[Reals, Reals]:
    """Frequencies within ±highest, half a bin apart, and a row of amplitudes for each frame."""
    length = len(frames[0])
    frequencies = TURN * np.fft.fftfreq(2 * length, interval)
    kept = np.fft.fftshift(np.arange(2 * length))
    kept = kept[np.abs(frequencies[kept]) <= highest]
    spectra = [np.abs(np.fft.fft(frame * window(length), 2 * length)[kept]) for frame in frames]
    return np.asarray(frequencies[kept]), np.array(spectra)
