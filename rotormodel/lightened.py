"""A machine without its elements' inner coordinates, such as rollers, which vibrate far faster."""

from dataclasses import replace

import numpy as np

from rotormodel.idealised import condensed, seated
from rotormodel.link import MATRICES
from rotormodel.state import Snapshot, State
from rotormodel.system import System


class Lightened:
    """`system` is the condensed machine without the coordinates that condensing leaves idle."""

    def __init__(self, whole: System) -> None:
        self._whole, self._kept = whole, np.ones(whole.size, dtype=bool)
        for element in whole.elements:
            self._kept &= ~element.inner_rows.any(axis=0)
        self.system = whole if self._kept.all() else self._cut(condensed(whole))

    def _cut(self, system: System) -> System:
        kept = self._kept
        return replace(
            system,
            **{name: getattr(system, name)[np.ix_(kept, kept)] for name in MATRICES},
            static_load=system.static_load[kept],
            unbalance=system.unbalance[kept[::2]],
            bow=system.bow[kept],
            hot_spots=tuple(spot._replace(rows=spot.rows[:, kept]) for spot in system.hot_spots),
            tables=tuple(replace(table, rows=table.rows[:, kept]) for table in system.tables),
            elements=tuple(replace(element, rows=element.rows[:, kept]) for element in system.elements),
            probes={name: rows[:, kept] for name, rows in system.probes.items()},
            links=(),
            reduced=None,
        )

    def restored(self, state: State) -> State:
        """A state of `system` as one of the whole machine, with each roller in its seat."""
        if self.system is self._whole or not isinstance(state.motion, Snapshot):
            return state
        whole = np.zeros((2, len(self._kept)))
        whole[:, self._kept] = state.motion.position, state.motion.velocity
        start = Snapshot(whole[0], whole[1], state.motion.angle)
        return replace(state, motion=seated(self._whole, start, state.speed))
