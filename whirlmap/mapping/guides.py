"""The lines behind a Campbell diagram, and the frequency beyond which a whirl is left off its scale."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.catcher.element import chains
from rotormodel.idealised import idealised
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.tables.jeffcott import Jeffcott
from rotormodel.state import State
from rotormodel.system import System
from whirl.catcher.frequencies import free_and_seated
from whirl.frequencies import coupled_frequencies, free_frequencies

PINNING = 1e4
"""Times a journal bearing's typical stiffness."""


def _on_pinned_journals(system: System) -> System:
    """A film's stiffness changes with speed. Oil whip locks onto the modes with the journals pinned."""
    pins = [PINNING * part.support for part in system.elements if part.oil_swirl]
    return replace(system, stiffness=system.stiffness + sum(pins)) if pins else system


def guides_of(
    model: Model, system: System, low: float, high: float, states: Sequence[State]
) -> tuple[dict[str, Any], dict[str, Reals]]:
    """Values for the JSON, and the curves in Hz."""
    speeds, ideal = np.linspace(low, high, 61 if high > low else 1), idealised(_on_pinned_journals(system))
    coupled = [coupled_frequencies(ideal, speeds, index) for index in ideal.rings]
    base = max(high, system.scales.lowest_frequency)
    slow = [-modes[0][modes[0] < 0][::-1][:2] for modes in coupled]
    wanted = max([1.2 * high, 2 * system.scales.lowest_frequency, *(1.15 * np.concatenate([[0.0], *slow]))])
    # With heavily damped bearings a whip lies well beyond its undamped mode.
    whirls = (
        abs(state.whirl_frequency or 0.0) for state in states if state.lasts and state.kind != "rolling"
    )
    wanted = max([wanted, *(1.1 * whirl for whirl in whirls if whirl < 4.5 * base)])
    rotor, ratio = model.rotor, None
    if isinstance(rotor, Jeffcott) and rotor.diametral_inertia and rotor.polar_inertia:
        ratio = rotor.polar_inertia / rotor.diametral_inertia
    values: dict[str, Any] = {
        "slow_limit_hz": min(wanted, 5 * base) / TURN,
        "inertia_ratio": ratio,
        "oil_swirl": max((part.oil_swirl for part in system.elements), default=0.0) or None,
        "clearance_m": next((part.clearance for part in system.elements if part.is_contact), None),
    }
    free = free_frequencies(ideal, speeds)
    if chains(system):
        free, *coupled = free_and_seated(ideal, speeds)
    curves = {
        "guide_speed": speeds,
        "guide_free": free,
        "guide_coupled": np.hstack([np.zeros((len(speeds), 0)), *coupled]),
    }
    return values, {name: curve / TURN for name, curve in curves.items()}
