"""Heated rotors, and their drift by calculations that share nothing with the package."""

import cmath
import math
from typing import NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

import whirlmap

# The rotor of cases/thermal-bow.toml.
MASS, STIFFNESS, DAMPING, ECCENTRICITY = 100.0, 6.3e6, 4000.0, 120e-6
CLEARANCE, RADIUS, FRICTION, CONTACT, LIMIT, BOW, TAU = 0.15e-3, 0.05, 0.1, 2e6, 2e-3, 0.4e-6, 120.0
RIGIDITY = 210e9 * math.pi / 64 * 0.06**4


def annular_drift(
    speed,
    duration,
    bow_per_watt=BOW,
    eccentricity=ECCENTRICITY,
    friction=FRICTION,
    damping=DAMPING,
    contact=CONTACT,
):
    """Times, and the 1× vector at each, from the closed form of a circle in a ring. It ends at the limit.

    The rotor stays in the ring while that circle exists, and stays clear while that fits.
    """
    dynamic, ring = STIFFNESS - MASS * speed**2 + 1j * damping * speed, complex(1, friction) * contact
    slope, offset = dynamic + ring, -ring * CLEARANCE
    middle = -(slope.conjugate() * offset).real / abs(slope) ** 2
    least = abs(slope * max(middle, CLEARANCE) + offset)

    def load(state):
        return MASS * eccentricity * speed**2 + STIFFNESS * complex(*state)

    def vector(state, rubs):
        if not rubs:
            return load(state) / dynamic
        radius = middle + math.sqrt(
            max(middle**2 + (abs(load(state)) ** 2 - abs(offset) ** 2) / abs(slope) ** 2, 0)
        )
        return radius * cmath.exp(1j * cmath.phase(load(state) / (slope * radius + offset)))

    def rate(_, state, rubs):
        z = vector(state, rubs)
        heat = rubs * friction * contact * (abs(z) - CLEARANCE) * speed * (RADIUS + abs(z)) * z / abs(z)
        change = (bow_per_watt * heat - complex(*state)) / TAU
        return change.real, change.imag

    def leaves(_, state, rubs):
        return abs(load(state)) - least if rubs else abs(dynamic) * CLEARANCE - abs(load(state))

    def breaks(_, state, rubs):
        return CLEARANCE + LIMIT - abs(vector(state, rubs))

    leaves.terminal, leaves.direction, breaks.terminal = True, -1, True
    times, vectors, state, rubs = [0.0], [], (0.0, 0.0), abs(load((0, 0))) > least
    vectors.append(vector(state, rubs))
    while times[-1] < duration:
        part = solve_ivp(
            rate, (times[-1], duration), state, args=(rubs,), events=(leaves, breaks), rtol=1e-8, atol=1e-13,
            max_step=duration / 400,
        )  # fmt: skip
        times += part.t[1:].tolist()
        vectors += [vector(each, rubs) for each in part.y.T[1:]]
        if part.t_events[1].size:
            break
        state, rubs = part.y[:, -1], not rubs
    return np.array(times), np.array(vectors)


class Lumped(NamedTuple):
    """Point masses on a massless shaft. Column j of `shapes` is the unit bow of the rub at mass j."""

    masses: list
    stiffness: list
    dampers: list
    unbalances: list
    shapes: list
    rubs: int
    gravity: float = 0.0
    contact: float = CONTACT
    contact_damping: float = 0.0


class End(NamedTuple):
    bows: np.ndarray
    vector: complex
    force: float
    turned: float
    fraction: float


def direct_drift(rotor, speed, duration, bow_per_watt, tau, steps=64):
    """Runge-Kutta on the equations of motion, with each bow as a state. Figures are at the first mass.

    The heat begins once the start has died away.
    """
    count, step = len(rotor.masses), 2 * math.pi / speed / steps
    each = range(count)

    def rates(time, state, is_hot):
        spin, z, v, bows = cmath.exp(1j * speed * time), state[:count], state[count:], state[2 * count :]
        strains = [z[i] - spin * sum(map(complex.__mul__, bows, rotor.shapes[i])) for i in each]
        pushes, warming, normals = [], [], []
        for i in each:
            force = rotor.unbalances[i] * speed**2 * spin - rotor.dampers[i] * v[i]
            force -= sum(map(complex.__mul__, strains, rotor.stiffness[i]))
            if i < rotor.rubs:
                normal = heat = 0.0
                if (depth := abs(z[i]) - CLEARANCE) > 0:
                    n = z[i] / abs(z[i])
                    normal = max(rotor.contact * depth + rotor.contact_damping * (v[i] / n).real, 0.0)
                    force -= complex(1, FRICTION) * normal * n
                    heat = FRICTION * normal * abs(speed * RADIUS + (v[i] / n).imag) * n / spin
                warming.append(is_hot * (bow_per_watt * heat - bows[i]) / tau)
                normals.append(normal)
            pushes.append(force / rotor.masses[i] - 1j * rotor.gravity)
        return [*v[:count], *pushes, *warming], normals[0]

    def moved(state, by, share):
        return [value + share * rate for value, rate in zip(state, by, strict=True)]

    # Each revolution's mean is taken about its middle, so one ends half a turn after the duration.
    state, turns, cold = [0j] * (2 * count + rotor.rubs), round(duration * speed / (2 * math.pi)), 40 * steps
    lines, forces, bows = [], [], []
    for at in range(-cold, turns * steps + steps):
        time, is_hot = at * step, at >= 0
        first, normal = rates(time, state, is_hot)
        lines.append(state[0] * cmath.exp(-1j * speed * time))
        forces.append(normal)
        bows.append(state[2 * count :])
        second = rates(time + step / 2, moved(state, first, step / 2), is_hot)[0]
        third = rates(time + step / 2, moved(state, second, step / 2), is_hot)[0]
        fourth = rates(time + step, moved(state, third, step), is_hot)[0]
        mean = [a + 2 * (b + c) + d for a, b, c, d in zip(first, second, third, fourth, strict=True)]
        state = moved(state, mean, step / 6)
    last = slice(-2 * steps, None)
    vectors = np.reshape(lines[cold - steps :], (-1, steps)).mean(axis=1)
    vectors[-2] = vectors[-2:].mean()
    phases = np.unwrap(np.angle(vectors[:-1]))
    touching = np.mean(np.array(forces[last]) > 0)
    turned = math.degrees(phases[-1] - phases[0])
    return End(np.mean(bows[last], axis=0), vectors[-2], np.mean(forces[last]), turned, touching)


def flexibility(places, span, length):
    """Of a shaft on pins at 0 and `span`, by the unit-load method."""
    x = (np.arange(20_000) + 0.5) * length / 20_000
    moments = [np.maximum(at - x, 0) - at / span * np.maximum(span - x, 0) for at in places]
    return np.array(moments) @ np.transpose(moments) * (x[1] - x[0]) / RIGIDITY


def pinned_shaft(length, span, density=0.0, **tables):
    """A shaft of 60 mm by the theory of Euler and Bernoulli."""
    rotor = {
        "kind": "beam",
        "material": {"density": density, "youngs_modulus": 210e9, "poisson_ratio": 0.3},
        "shaft": [{"length": length, "diameter": 0.06}],
        "pinned": [0.0, span],
    }
    plain = dict.fromkeys(("shear", "rotary_inertia", "gyroscopic"), False)
    return whirlmap.Model(rotor=rotor | plain | tables.pop("rotor", {}), **tables)
