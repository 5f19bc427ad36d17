"""The choice between the explicit and the implicit integrator."""

from typing import Any

from rotormodel.elements.catcher.element import chains
from rotormodel.state import Snapshot
from rotormodel.system import System
from transient.implicit.newmark import ImplicitRun
from transient.integrate import Run

STIFF = 30.0
"""A centred film that stops its journal this much faster than the lowest mode swings is stiff.

Near its limit a film is a thousand times quicker still, and no explicit step is longer than that time.
"""


def runner_for(system: System) -> type[Run]:
    """The explicit one, unless a film would keep its steps far shorter than the motion needs."""
    parts = zip(system.elements, system.driving_points, strict=True)
    quickest = max((element.typical_damping / machine.mass for element, machine in parts), default=0.0)
    return ImplicitRun if quickest > STIFF * system.scales.lowest_frequency and not chains(system) else Run


def new_run(system: System, start: Snapshot, speed: float, **options: Any) -> Run:
    """A `Run` with the integrator that suits the machine."""
    return runner_for(system)(system, start, speed, **options)
