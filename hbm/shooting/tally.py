"""The means and peaks of a run, by Boole's rule within each step."""

import math

import numpy as np

from hbm.shooting.flow import BUNDLES, INSIDE, Mesh, look
from hbm.shooting.rates import Machine, room_for
from rotormodel.arrays import Reals
from rotormodel.elements.ledger import STUCK, TORQUE
from rotormodel.elements.protocol import DEPTH, FORCE, NORMAL_FORCE, OPEN
from rotormodel.native.compiled import inlined, kernel
from rotormodel.native.doubles import WIDTH, item

_BOOLE = np.array([7, 32, 12, 32, 7]) / 90

# Columns of `tallies`.
MEAN_FORCE, PEAK_FORCE, PEAK_DEPTH, TIME_CLOSED, TIME_STUCK, MEAN_TORQUE = range(6)


@inlined
def _top(values: Reals) -> float:
    """The largest value of a smooth function with these even samples, by the parabola through the highest."""
    best = 0
    for at in range(len(values)):
        best = at if values[at] > values[best] else best
    middle = min(max(best, 1), len(values) - 2)
    slope = (values[middle + 1] - values[middle - 1]) / 2
    bend = values[middle + 1] + values[middle - 1] - 2 * values[middle]
    return float(values[middle] - 0.5 * slope * slope / bend if abs(slope) < -bend else values[best])


@kernel
def tallies(machine: Machine, mesh: Mesh, points: Reals) -> tuple[Reals, Reals]:
    """Each element's means and peaks over a run, and the largest radius of each pair of rows of `points`."""
    room, count, pairs = room_for(machine, BUNDLES, 1), len(machine.order), len(points) // 2
    found, radii = np.zeros((count, MEAN_TORQUE + 1)), np.zeros(pairs)
    values = np.zeros((2 * count + pairs, len(_BOOLE)))
    for e in range(count):
        found[e, PEAK_DEPTH] = -np.inf
    for k in range(len(mesh.switches)):
        for node in range(len(_BOOLE)):
            look(machine, room, mesh, k, node / (len(_BOOLE) - 1))
            weight = _BOOLE[node] * (mesh.times[k + 1] - mesh.times[k]) / mesh.times[-1]
            for e in range(count):
                out, ledger = room.outs[e], FORCE + machine.starts[e + 1] - machine.starts[e]
                values[e, node], values[count + e, node] = out[DEPTH], out[NORMAL_FORCE]
                if mesh.touches[k, e] != OPEN:
                    found[e, MEAN_FORCE] += weight * out[NORMAL_FORCE]
                    found[e, TIME_CLOSED] += weight
                    found[e, TIME_STUCK] += weight * out[ledger + STUCK]
                    found[e, MEAN_TORQUE] += weight * out[ledger + TORQUE]
            for pair in range(pairs):
                x = y = 0.0
                for i in range(points.shape[1]):
                    place = item(room.work, INSIDE * room.stride + WIDTH * i)
                    x, y = x + points[2 * pair, i] * place, y + points[2 * pair + 1, i] * place
                values[2 * count + pair, node] = math.sqrt(x * x + y * y)
        for e in range(count):
            found[e, PEAK_DEPTH] = max(found[e, PEAK_DEPTH], _top(values[e]))
            found[e, PEAK_FORCE] = max(found[e, PEAK_FORCE], _top(values[count + e]))
        for pair in range(pairs):
            radii[pair] = max(radii[pair], _top(values[2 * count + pair]))
    return found, radii
