"""Magnetic bearings that switch off and on, and the cross-coupling that acts while any is off.

A machine with catcher bearings is assembled and reduced without them, so that its shapes hold the free
rotor exactly. Each state of the bearings is then the same coordinates with other matrices.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from rotormodel.arrays import QUARTER_TURN, Reals
from rotormodel.elements.catcher.element import chains
from rotormodel.link import Link
from rotormodel.system import System

Axes = Collection[tuple[str, str]]
"""Each is a bearing's name and "x", "y" or "z"."""


class Outage(NamedTuple):
    bearing: str
    axis: str
    since: float
    until: float


@dataclass(frozen=True, eq=False)
class Magnet(Link):
    """A magnetic bearing.

    `constant` holds what is on at present. `bias` is the steady force of each axis while it is on.
    """

    bearing: str = ""
    axes: str = "xy"
    stiffness: float = 0.0
    damping: float = 0.0
    bias: Reals = field(default_factory=lambda: np.zeros(2))


@dataclass(frozen=True, eq=False)
class CrossCoupling(Link):
    """Cross-coupled stiffness, which pushes the rotor a quarter turn ahead of its deflection."""

    stiffness: float = 0.0


def magnets(system: System) -> list[Magnet]:
    return [link for link in system.links if isinstance(link, Magnet)]


def off_at(outages: Iterable[Outage], time: float) -> Axes:
    return {(outage.bearing, outage.axis) for outage in outages if outage.since <= time < outage.until}


def seats(system: System) -> list[Reals]:
    """For each catcher bearing, the rows that give the rotor as seen from the housing."""
    return [np.sum([system.elements[at].rows[:2] for at in chain.radial], axis=0) for chain in chains(system)]


def dropped(system: System, outages: Iterable[Outage], cross_coupling: float) -> System:
    """The freshly assembled machine, with every axis off that ever fails."""
    places = seats(system)
    shares = [CrossCoupling("", rows, {}, None, cross_coupling / len(places)) for rows in places]
    system = replace(system, links=(*_with_bias(system), *shares))
    return switched(system, {(outage.bearing, outage.axis) for outage in outages})


def switched(system: System, off: Axes) -> System:
    """The same machine with just these axes off."""
    stiffness, damping, load = system.stiffness.copy(), system.damping.copy(), system.static_load.copy()
    is_down = not magnets(system) or any((own.bearing, a) in off for own in magnets(system) for a in own.axes)
    links, none = [], np.zeros((2, 2))
    for link in system.links:
        if isinstance(link, Magnet):
            on = np.zeros((2, 2))
            for place, axis in enumerate(link.axes):
                on[place, place] = (link.bearing, axis) not in off
            new = {"stiffness": link.stiffness * on, "damping": link.damping * on}
            load += link.bias @ (on - link.constant.get("stiffness", none) / link.stiffness) @ link.rows
        elif isinstance(link, CrossCoupling):
            new = {"stiffness": -link.stiffness * is_down * QUARTER_TURN, "damping": none}
        else:
            links.append(link)
            continue
        for total, name in ((stiffness, "stiffness"), (damping, "damping")):
            total += link.rows.T @ (new[name] - link.constant.get(name, none)) @ link.rows
        links.append(replace(link, constant=new))
    return replace(system, stiffness=stiffness, damping=damping, static_load=load, links=tuple(links))


def _with_bias(system: System) -> list[Link]:
    """The forces with which the magnetic bearings hold the rotor at their centres."""
    own = magnets(system)
    if not own or not system.static_load.any():
        return list(system.links)
    rows = np.vstack([magnet.rows[: len(magnet.axes)] for magnet in own])
    stiffness, scale = system.matrices(0.0)[2], max(magnet.stiffness for magnet in own)
    held = np.block([[stiffness, -scale * rows.T], [-scale * rows, np.zeros((len(rows),) * 2)]])
    forces = scale * np.linalg.lstsq(held, np.append(system.static_load, np.zeros(len(rows))))[0]
    shares = np.split(forces[system.size :], np.cumsum([len(magnet.axes) for magnet in own])[:-1])
    biased = [replace(m, bias=np.append(share, 0.0)[:2]) for m, share in zip(own, shares, strict=True)]
    return [*(link for link in system.links if not isinstance(link, Magnet)), *biased]
