"""What the rolling bearings, oil films and seals of a model amount to, without solving any motion."""

import warnings
from dataclasses import replace

import numpy as np

from rotormodel.arguments import Quantity, read_quantity, read_speed
from rotormodel.elements.rolling.element import RollingBearing
from rotormodel.elements.seal.childs import short_seal
from rotormodel.elements.seal.element import FluidSeal
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.model import Model, assemble
from rotormodel.modelfile.tables.reduction import Demand
from rotormodel.modelfile.units import Dimension
from rotormodel.system import System
from whirlmap.analyses.bearings.films import film_rows
from whirlmap.analyses.bearings.show import BearingData
from whirlmap.arguments import speeds_of
from whirlmap.data import Row
from whirlmap.output.bearings import bearing_rows
from whirlmap.output.rows import hertz

FORCE = Dimension("a force", "N", "2 kN")


def bearing_data(model: Model, speed: str | None = None, load: Quantity | None = None) -> BearingData:
    """The fault frequencies and stiffness of each rolling bearing, and the coefficients of films and seals.

    With `speed` the frequencies come in Hz too, and with a radial `load` its share on one element.
    A film is given at its static seat: at `speed`, or else at each of the model's speeds.
    """
    spin = None if speed is None else read_speed("speed", speed)
    force = None if load is None else read_quantity("load", load, FORCE)
    if force is not None and force <= 0:
        raise InputError('load: expected a radial force above zero, such as "2 kN"')
    if not (
        model.ball_bearing
        or model.roller_bearing
        or model.seal
        or model.journal_bearing
        or model.squeeze_film
    ):
        raise InputError(
            f"{model.name}: there is no [[ball_bearing]], [[roller_bearing]], [[journal_bearing]], "
            "[[squeeze_film]] or [[seal]]"
        )
    if force is not None and not (model.ball_bearing or model.roller_bearing):
        warnings.warn(
            "load: has no effect, since the model has no rolling bearing", ModelWarning, stacklevel=2
        )
    speeds = speeds_of(model, speed) if model.journal_bearing else np.array([spin or 0.0])
    system = assemble(model, Demand(speed=float(speeds.max())))
    rows = zip(bearing_rows(system, spin), system.of_kind(RollingBearing).values(), strict=True)
    return BearingData._of(
        model,
        speed_hz=hertz(spin),
        load_n=force,
        bearings=[row | _contact_row(system, bearing, force) for row, bearing in rows],
        films=film_rows(system, speeds),
        seals=[_seal_row(element, spin or 0.0) for element in system.of_kind(FluidSeal).values()],
    )


def _contact_row(system: System, bearing: RollingBearing, load: float | None) -> Row:
    row: Row = {
        "contact_stiffness_si": bearing.stiffness / bearing.contact_cosine**2.5,
        "contact_exponent": bearing.exponent,
        "typical_stiffness_n_per_m": bearing.typical_stiffness,
    }
    values: list[float | None] = [None] * 4
    if load is not None:
        from rotormodel.elements.rolling.load_zone import load_zone

        zone = load_zone(replace(system, elements=(bearing.without_waviness(),)), 0, load)
        values = [*zone, zone.deflection - bearing.clearance <= bearing.deepest]
    return row | dict(
        zip(("deflection_m", "heaviest_load_n", "stribeck_ratio", "in_range"), values, strict=True)
    )


def _seal_row(seal: FluidSeal, speed: float) -> Row:
    film, matrix = seal.film(speed), seal.centred(speed)[2]
    return {
        "name": seal.name,
        "stiffness_n_per_m": film.stiffness,
        "damping_n_s_per_m": film.damping,
        "fluid_mass_kg": film.mass,
        "direct_stiffness_n_per_m": matrix[0, 0],
        "cross_stiffness_n_per_m": matrix[0, 1],
        "axial_velocity_m_per_s": short_seal(speed, *seal.flow)[3] if seal.has_flow else None,
    }
