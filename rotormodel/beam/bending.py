"""The unstressed shapes of a bowed beam: a kink at one place, or an even arc between the bearings."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from rotormodel.arrays import Reals
from rotormodel.beam.mesh import Mesh
from rotormodel.body import SAME_PLACE
from rotormodel.bow import Bend, Tube
from rotormodel.errors import InputError
from rotormodel.modelfile.tables.beam import Beam

_SEAL_SHARE = 0.1
"""A support softer than this share of the second stiffest is a seal or a damper, and ends no span."""
_STIFF_SUPPORT = 1000
"""Times the mass and the squared typical frequency. That is ten times the shaft, and always a bearing."""


def bend_of(mesh: Mesh, beam: Beam, supports: Sequence[tuple[float, float]], at: float | None) -> Bend:
    """A unit bow. `supports` has the position and the stiffness of each.

    The shaft is convex on the side of the bow. Between two bearings it therefore stands out to that side, and
    the bow is its distance from the line through them. Beyond the last bearing it is the free end that moves,
    and to the other side.
    """
    nodes, bearings = mesh.nodes, _bearings(mesh, supports)
    if at is None:
        first, last = (bearings[0], bearings[-1]) if len(bearings) > 1 else (0.0, mesh.length)
        inside, curvature = np.clip(nodes, first, last) - first, 8 / (last - first) ** 2
        return _loads(mesh, -curvature * inside * (nodes - first - inside / 2), -curvature * inside)
    at = float(nodes[mesh.node(at)])
    tube, bearings = _tube(beam, at), bearings or [0.0, mesh.length]
    if bearings[0] < at < bearings[-1] and at not in bearings:
        left, right = max(x for x in bearings if x < at), min(x for x in bearings if x > at)
        lever = (at - left) * (right - at) / (right - left)
    elif at in bearings[1:-1] or (at in bearings and at in (0.0, mesh.length)):
        raise InputError("at: a bow has no size at this bearing; move it into the span beside it")
    else:
        # A kink in the very end would bend nothing, and heat spreads about a radius along the shaft.
        is_right = at >= bearings[-1]
        lever = min(max(mesh.length - at if is_right else at, tube.radius), mesh.length)
        at = mesh.length - lever if is_right else lever
    beyond = np.where(np.abs(nodes - at) < SAME_PLACE * mesh.length, 0.5, nodes > at)
    return _loads(mesh, -beyond * (nodes - at) / lever, -beyond / lever)._replace(lever=lever, tube=tube)


def _bearings(mesh: Mesh, supports: Sequence[tuple[float, float]]) -> list[float]:
    stiffest: dict[float, float] = {}
    for at, stiffness in supports:
        node = float(mesh.nodes[mesh.node(at)])
        stiffest[node] = max(stiffest.get(node, 0.0), stiffness)
    second = min(sorted(stiffest.values())[-2:], default=0.0)
    least = min(_SEAL_SHARE * second, _STIFF_SUPPORT * mesh.total_mass * mesh.typical_frequency**2)
    return sorted(at for at, stiffness in stiffest.items() if stiffness > least)


def _tube(beam: Beam, at: float) -> Tube:
    """At a shoulder, the thinner side."""
    tubes, slack = [], 2 * SAME_PLACE * beam.length
    starts = accumulate((section.length for section in beam.shaft), initial=0.0)
    for start, section in zip(starts, beam.shaft, strict=False):
        if start - slack <= at <= start + section.length + slack:
            ends = start, start + section.length
            outer, inner = (float(np.interp(at, ends, sizes)) for sizes in (section.diameters, section.bores))
            tubes.append(Tube(outer / 2, inner / 2, beam.material_of(section).density))
    return min(tubes)


def _loads(mesh: Mesh, deflection: Reals, rotation: Reals) -> Bend:
    # Each element's rigid motion is taken out first, or its rounding would load the shaft.
    strain = np.zeros((len(mesh.nodes) - 1, 4))
    strain[:, 2] = np.diff(deflection) - rotation[:-1] * np.diff(mesh.nodes)
    strain[:, 3] = np.diff(rotation)
    ends = np.einsum("eij,ej->ei", mesh.elastic, strain)
    nodal = np.bincount(mesh.places.ravel(), ends.ravel())
    return Bend(np.kron(mesh.expansion.T @ nodal, np.eye(2)), ends)
