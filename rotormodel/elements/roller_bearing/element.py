"""The roller bearing as an element."""

from dataclasses import dataclass, replace

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.rolling.element import RollingBearing

_ONSET = 0.02
"""Over this share of the typical depth a roller comes to follow the journal. A jump would stall Newton."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Rollers(RollingBearing):
    """A `[[roller_bearing]]`, whose rows `raceway.py` describes. `shapes` are those of the race's modes.

    The linear part holds each roller that moves on a spring and a damper, so that its coordinate is harmless
    once the element is condensed.
    """

    damping: float
    damping_exponent: float
    indentation_exponent: float
    friction: float
    mass: float
    pitch_radius: float
    typical_depth: float
    shapes: Reals
    hold_stiffness: float = 0.0
    hold_damping: float = 0.0

    law_path = "rotormodel.elements.roller_bearing.law:roller"

    @property
    def table(self) -> Reals:
        """The cubic as which each segment of the race bends: by segment, power and mode."""
        start, lead = np.moveaxis(self.shapes * [1.0, TURN / self.segments], 2, 0)
        rise, tail = np.roll(start, -1, axis=0) - start, np.roll(lead, -1, axis=0)
        return np.stack([start, lead, 3 * rise - 2 * lead - tail, lead + tail - 2 * rise], axis=1).ravel()

    @property
    def segments(self) -> int:
        return len(self.shapes)

    @property
    def modes(self) -> int:
        return int(self.shapes.shape[1])

    @property
    def inputs(self) -> int:
        return len(self.rows)

    @property
    def onset(self) -> float:
        """The depth at which a roller counts as half loaded."""
        return _ONSET * self.typical_depth

    @property
    def feels_acceleration(self) -> bool:
        return not self.hold_stiffness and self.mass > 0

    @property
    def inner_rows(self) -> Reals:
        """Those of the rollers' radial places, if they have any. One more fills up an odd count."""
        return self.rows[4 + self.modes :]

    def condensed(self) -> "Rollers":
        """Without the rollers' own coordinates, and without the race's place if it cannot move."""
        if not self.hold_stiffness:
            return self
        shift = 2 + self.modes
        return replace(
            self, rows=self.rows[: shift + 2 * self.rows[shift : shift + 2].any()], hold_stiffness=0.0
        )

    def seats(self, position: Reals, angle: float, speed: float) -> Reals:
        from scipy.interpolate import CubicHermiteSpline

        segments, modes = self.segments, self.modes
        inputs = self.rows @ position
        angles = self.orders.cage * angle + self.cage_phase + TURN * np.arange(self.count) / self.count
        directions = np.column_stack([np.cos(angles), np.sin(angles)])
        nodes = np.einsum("nmk,m->kn", self.shapes, inputs[2 : 2 + modes])[:, [*range(segments), 0]]
        bulge = CubicHermiteSpline(np.linspace(0, TURN, segments + 1), *nodes)(angles % TURN)
        exponent = self.exponent
        surplus = self.mass * self.pitch_radius * (self.orders.cage * speed) ** 2 / self.stiffness
        totals = directions @ inputs[:2] - bulge - self.clearance
        inner = np.array([inner_share(total, surplus, exponent)[0] for total in totals])
        outer = (inner**exponent + surplus) ** (1 / exponent)
        return np.asarray(directions @ inputs[2 + modes : 4 + modes] + bulge + outer)


def inner_share(total: float, surplus: float, exponent: float) -> tuple[float, float]:
    """The inner δ and its derivative by the total, from (total − δ)^m = δ^m + surplus."""
    if total <= 0:
        return 0.0, 0.0
    if surplus == 0:
        return 0.5 * total, 0.5
    excess = surplus / total**exponent
    if excess >= 1:
        return 0.0, 0.0
    # As shares of the total. The start is exact for a linear law, and two steps then do as a rule.
    inner, slope = 0.5 * (1 - excess), 0.5
    for _ in range(40):
        inside, outside = inner ** (exponent - 1), (1 - inner) ** (exponent - 1)
        step = (outside * (1 - inner) - inside * inner - excess) / (exponent * (inside + outside))
        inner, slope = max(inner + step, 0.01 * inner), outside / (inside + outside)
        if abs(step) < 1e-5 * inner:
            break
    return inner * total, slope
