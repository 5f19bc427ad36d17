"""The vibration of a bowed shaft by harmonic balance, for as long as it repeats with each revolution."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hbm.aft.sampling import FRACTION, MEAN_FORCE, PEAK_DEPTH, PEAK_FORCE
from hbm.continuation.arclength import can_balance
from hbm.harmonics import LineSet, passage_ratio
from hbm.measure import is_valid, margins, peak_amplitude, state_of
from hbm.newton import coarsen, correct, refine
from hbm.point import Guess, Point, Regimes, carried, unknowns_of
from hbm.problem import Problem
from hbm.seeds import clear_motion, settle_regimes, synchronous_rubs
from hbm.stability.growth import stability
from rotormodel.arrays import Complexes
from rotormodel.bow import forward_and_backward
from rotormodel.elements.protocol import CLOSED, OPEN, PARTIAL
from rotormodel.motion import snapshot_of
from rotormodel.naming import LASTING_CONTACT
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.record import Record
from whirlmap.drift.vibration import CORNERED, SMOOTH, Vibration, bow_load, directions, surface_place

_MOST_CHANGES = 4
"""Of regime, in one solve. A step of the drift that needs more is too long."""
_NEARLY_VALID = -0.01
"""A margin that more harmonics might yet make good."""
_ROUGH_ORDER = 12
"""Where the series of a partial rub starts."""
_UNJUDGED = 0.2
"""The change of forces and vectors between two judgements of stability. It shrinks as the decay slows."""
_GRAZING = 2e-3
"""Of the force that closes the clearance. So light a touch has endless harmonics, and hardly any heat."""


class Balance:
    """A driven machine at one speed. Each method gives None where harmonic balance has no answer."""

    def __init__(self, system: System, speed: float) -> None:
        self._system, self._speed, self._problem = system, speed, Problem(system)
        self._applies = passage_ratio(system) is not None
        self._judged: tuple[Vibration, float] | None = None
        """The last motion that was found stable, and its rate of decay over the `_safest` so far."""
        self._safest = 0.0
        mass, damping, stiffness = system.matrices(speed)
        dynamic = stiffness + self._problem.spring_matrix + 1j * speed * damping - speed**2 * mass
        self._probe_receptance = np.vstack(list(system.probes.values())) @ np.linalg.pinv(dynamic, 1e-15)
        self._unbalance = system.turning_phasors(np.array([speed]))[0] - system.bow

    def cold(self) -> Iterator[Vibration]:
        """The forced motions without any thermal bow, stable or not. One may come more than once."""
        bows, problem = np.zeros(len(self._system.hot_spots), dtype=np.complex128), self._problem
        if self._applies and (free := clear_motion(problem, self._speed)) is not None:
            rubs = (settle_regimes(problem, guess) for guess in synchronous_rubs(problem, free))
            for point in filter(None, (self._solved(problem, free), *rubs)):
                yield self._measured(point, bows)

    def followed(self, known: Vibration, bows: Complexes) -> Vibration | None:
        """The motion that a known one becomes, through contact coming and going."""
        assert isinstance(known.source, Point)
        point, problem = known.source, self._bowed(bows)
        found = self._solved(problem, point)
        if found is not None and found.lines is point.lines and any(point.lines.family.spans):
            found = shorter if is_valid(problem, shorter := coarsen(problem, found)) else found
        return None if found is None else self._measured(found, bows)

    def nudged(self, known: Vibration, bows: Complexes) -> Vibration | None:
        """As `followed`, but on the same lines and in the same regimes, as a derivative needs."""
        assert isinstance(known.source, Point)
        point = correct(self._bowed(bows), known.source)
        return None if point is None else self._measured(point, bows)

    def like(self, record: Record, bows: Complexes) -> Vibration | None:
        """The solution nearest to a simulated motion of whole revolutions."""
        problem = self._bowed(bows)
        regimes = self._regimes_in(record)
        is_possible = can_balance(problem, regimes, self._speed) and self._applies
        if not is_possible or (free := clear_motion(problem, self._speed)) is None:
            return None
        lines = self._lines(free.lines, regimes)
        forces, angles = free.lines.carried(free.forces, lines), (record.angle[1:] + record.angle[:-1]) / 2
        analysis = np.exp(-1j * np.outer(lines.rates[:, 1], angles)) / len(angles)
        for index, ring in problem.system.rings.items():
            if regimes[index][0] != OPEN:
                pair, gap = problem.first_pairs[index], (record.gaps[1:, index] + record.gaps[:-1, index]) / 2
                towards = directions(surface_place(ring, gap, np.exp(1j * angles)))
                force = complex(1, ring.friction) * record.normal_force[1:, index] * towards
                forces[:, pair] = analysis @ (force - problem.springs[pair] * gap)
        point = self._solved(problem, Guess(lines, regimes, unknowns_of(forces, 0.0, self._speed)))
        return None if point is None else self._measured(point, bows)

    def is_stable(self, vibration: Vibration) -> bool:
        assert isinstance(vibration.source, Point)
        growth = stability(self._problem, vibration.source).growth
        self._safest = min(self._safest, growth)
        self._judged = (vibration, growth / self._safest) if growth < 0 else None
        return growth <= 0

    def stays_stable(self, vibration: Vibration) -> bool:
        """As `is_stable`. Where that is dear, a motion near the last stable one is taken to be so too."""
        if self._judged is not None and self._problem.is_costly:
            known, margin = self._judged
            pairs = (known.normal_force, vibration.normal_force), (known.forward, vibration.forward)
            if all((np.abs(new - old) <= _UNJUDGED * margin * np.abs(old)).all() for old, new in pairs):
                return True
        return self.is_stable(vibration)

    def snapshot(self, vibration: Vibration) -> Snapshot:
        assert isinstance(vibration.source, Point)
        bowed = replace(self._system, bow=bow_load(self._system, vibration.bows))
        return snapshot_of(bowed, state_of(self._problem, vibration.source))

    def _bowed(self, bows: Complexes) -> Problem:
        self._problem.structure(self._speed)  # so that every copy has it
        return self._problem.with_bow(bow_load(self._system, bows))

    def _regimes_in(self, record: Record) -> Regimes:
        regimes, can_open = list(self._problem.clear), any(self._problem.families[False].spans)
        for index in self._problem.contacts:
            if share := record.contact_fraction[1:, index].mean():
                regimes[index] = (
                    PARTIAL if share < LASTING_CONTACT and can_open else CLOSED,
                    regimes[index][1],
                )
        return tuple(regimes)

    def _solved(self, problem: Problem, guess: Guess) -> Point | None:
        for _ in range(_MOST_CHANGES):
            point = correct(problem, guess, iterations=12)
            if point is not None and min(margins(problem, point).values()) > _NEARLY_VALID:
                point = point if self._grazes(point) else refine(problem, point)
            if point is None or is_valid(problem, point):
                return point
            limit = min((found := margins(problem, point)), key=found.__getitem__)
            regimes = limit.entered(point.regimes)
            if limit.event == "slip" or not can_balance(problem, regimes, self._speed):
                return None
            lines = self._lines(point.lines, regimes)
            guess = Guess(lines, regimes, carried(point.unknowns, point.lines, lines))
        return None

    def _lines(self, before: LineSet, regimes: Regimes) -> LineSet:
        problem, orders = self._problem, before.orders
        if regimes == problem.clear and problem.is_linear_when_clear:
            return problem.lines(before.family, regimes)
        if any(touch == PARTIAL for touch, _ in regimes):
            orders = orders[0], max(orders[1], _ROUGH_ORDER)
        return problem.lines(before.family, regimes, orders)

    def _grazes(self, point: Point) -> bool:
        problem = self._problem
        is_light = point.extremes[problem.contacts, MEAN_FORCE].max() < _GRAZING * problem.force
        return bool(is_light) and problem.is_linear_when_clear and not problem.is_smooth(point.regimes)

    def _measured(self, point: Point, bows: Complexes) -> Vibration:
        problem, system, lines, extremes = self._problem, self._system, point.lines, point.extremes
        heating, power = np.zeros_like(bows), np.zeros(len(bows))
        for place, spot in enumerate(system.hot_spots):
            if point.regimes[spot.element][0] == OPEN or extremes[spot.element, PEAK_FORCE] <= 0:
                continue
            element, pair = system.elements[spot.element], problem.first_pairs[spot.element]
            motion, spin = point.motion[:, pair], np.exp(1j * lines.grid.angles[:, 0])
            series = (
                motion,
                1j * point.frequencies * motion,
                point.forces[:, pair] + problem.springs[pair] * motion,
            )
            gap, velocity, force = (lines.sampled(values).ravel() for values in series)
            towards = directions(surface_place(element, gap, spin))
            along = ((velocity + 1j * self._speed * element.runout * spin) * towards.conj()).imag
            watts = (force * towards.conj()).imag * (self._speed * (element.radius or 0.0) + along)
            if element.drives_whirl:
                heating[place], power[place] = np.mean(watts * towards * spin.conj()), max(watts.mean(), 0.0)
        # The solution holds only the first probe. The others follow from its forces at ±Ω.
        ahead, behind = (
            point.forces[line] if (line := lines.line_at(0.0, side)) >= 0 else 0 * point.forces[0]
            for side in (1.0, -1.0)
        )
        held = np.column_stack([ahead + behind.conj(), -1j * (ahead - behind.conj())]).ravel()
        loads = self._unbalance + bow_load(system, bows) - held @ problem.system.rows
        forward, backward = forward_and_backward(self._probe_receptance @ loads)
        return Vibration(
            bows=bows,
            heating=heating,
            power=power,
            forward=forward,
            backward=backward,
            normal_force=np.maximum(extremes[:-1, MEAN_FORCE], 0.0),
            contact_fraction=extremes[:-1, FRACTION].round(9),
            peak_amplitude=peak_amplitude(point),
            peak_force=float(extremes[problem.contacts, PEAK_FORCE].max(initial=0.0)),
            exceeded=system.exceeded_by(extremes[:-1, PEAK_DEPTH]),
            source=point,
            precision=SMOOTH if problem.is_smooth(point.regimes) else CORNERED,
        )
