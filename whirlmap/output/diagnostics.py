"""What `simulate` and `bifurcation` share: their choices, and the diagnostics as JSON and in words."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from rotormodel.errors import InputError
from rotormodel.system import System
from transient.implicit.newmark import ImplicitRun
from transient.integrate import Run
from transient.lyapunov import Divergence
from transient.record import Record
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


def read_integrator(name: str) -> type[Run]:
    if name not in INTEGRATORS:
        raise InputError(f"integrator: expected explicit or implicit, not {name!r}")
    return INTEGRATORS[name]


def read_section(system: System, name: str | None) -> Cut:
    """Without a name: by spin if anything turns with the rotor, else by passage if there is one."""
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


def as_rows(columns: Mapping[str, np.ndarray]) -> list[Row]:
    samples = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, sample, strict=True)) for sample in samples]


def lyapunov_row(found: Divergence | None) -> Row:
    return {
        "lyapunov_exponent_per_s": found and found.exponent,
        "lyapunov_uncertainty_per_s": found and found.uncertainty,
        "label": found and found.label,
        "period": found and found.period,
    }


def lyapunov_sentence(row: Mapping[str, Any]) -> str:
    exponent, uncertainty = row["lyapunov_exponent_per_s"], row["lyapunov_uncertainty_per_s"]
    label = row["label"] + (f" (period {row['period']})" if (row["period"] or 0) > 1 else "")
    if row["label"] in ("stationary", "periodic") and exponent > 10 * uncertainty:
        label += ", but unstable"
    return (
        f"The motion is {label}: its largest Lyapunov exponent is {exponent:.3g} ± {uncertainty:.2g} per s."
    )


def overloads(system: System, depths: np.ndarray) -> list[str]:
    """A sentence for each seal, bearing or user's law that the motion takes out of its range."""
    exceeded = [system.elements[index] for index in system.exceeded_by(depths.max(axis=0))]
    return [element.overload for element in exceeded if not element.is_contact]
