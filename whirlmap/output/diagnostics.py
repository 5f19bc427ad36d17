"""What `simulate` and `bifurcation` share: the integrator, the Poincaré section and the Lyapunov exponent."""

from typing import NamedTuple

import numpy as np

from rotormodel.errors import InputError
from rotormodel.system import System
from transient.implicit.newmark import ImplicitRun
from transient.integrate import Run
from transient.lyapunov import Divergence
from transient.record import Record
from transient.runs import runner_for
from transient.signals.poincare import Section, crossings, passage_ratios, strobed
from whirlmap.data import Row

INTEGRATORS: dict[str, type[Run]] = {"explicit": Run, "implicit": ImplicitRun}
SECTIONS = {
    "spin": "once a turn",
    "passage": "at each ball or roller passage",
    "orbit": "as the orbit rises through its middle",
}


class Cut(NamedTuple):
    """Which Poincaré section is taken. `ratio` is its multiple of the spin, or zero for the orbit's own."""

    name: str
    ratio: float

    def of(self, record: Record) -> Section:
        return strobed(record, self.ratio) if self.ratio else crossings(record)


def read_integrator(system: System, name: str) -> tuple[str, type[Run]]:
    """The one that will run, with its name. A stiff film always takes the implicit one."""
    if name not in INTEGRATORS:
        raise InputError(f"integrator: expected explicit or implicit, not {name!r}")
    name = "implicit" if runner_for(system) is ImplicitRun else name
    return name, INTEGRATORS[name]


def read_section(system: System, name: str | None) -> Cut:
    """The Poincaré section. By default at the spin if anything turns with it, else at any ball pass."""
    passages = passage_ratios(system)
    name = name or ("spin" if system.is_driven else "passage" if passages else "orbit")
    if name not in SECTIONS:
        raise InputError(f"section: expected spin, passage or orbit, not {name!r}")
    if name == "passage" and not passages:
        raise InputError("section: passage needs a [[ball_bearing]] or [[roller_bearing]]; take spin instead")
    return Cut(name, passages[0] if name == "passage" else float(name == "spin"))


def section_columns(position: np.ndarray, velocity: np.ndarray) -> dict[str, np.ndarray]:
    return {
        "x_m": position.real,
        "y_m": position.imag,
        "vx_m_per_s": velocity.real,
        "vy_m_per_s": velocity.imag,
    }


def lyapunov_row(found: Divergence | None) -> Row:
    return {
        "lyapunov_exponent_per_s": found and found.exponent,
        "lyapunov_uncertainty_per_s": found and found.uncertainty,
        "label": found and found.label,
        "period": found and found.period,
    }
