"""Each oil film at its static seat: where the journal lies, and the film's eight coefficients there."""

import math
from collections.abc import Iterator

import numpy as np

from rotormodel.arrays import TURN, Reals
from rotormodel.elements.film.element import OilFilm
from rotormodel.linear.machine import LinearMachine
from rotormodel.system import System
from whirlmap.data import Row
from whirlmap.output.rows import hertz

_CENTRED = 1e-9
"""An eccentricity ratio below this is rounding, and has no direction."""


def film_rows(system: System, speeds: Reals) -> list[Row]:
    """By film, and then by speed. The whole machine is balanced, so any number of bearings share the load."""
    machine = LinearMachine(system)
    rows = [row for speed in speeds.tolist() for row in _rows_at(machine, speed)] if system.films else []
    return [row for film in system.films for row in rows if row["name"] == film.name]


def _rows_at(machine: LinearMachine, speed: float) -> Iterator[Row]:
    seat = machine.static_position(speed)
    assert seat is not None
    loads, tangents = machine.element_loads(seat, speed), machine.element_tangents(seat, speed)
    rings = (part for part in machine.system.elements if part.is_contact)
    closed = [
        ring.name for ring in rings if abs(complex(*ring.rows[:2] @ seat) - ring.offset) > ring.clearance
    ]
    for film in machine.system.of_kind(OilFilm).values():
        place, load = complex(*film.rows @ seat), complex(*loads[film.name])
        ratio, is_held = abs(place) / film.clearance, abs(place) <= film.deepest
        is_loaded = is_held and ratio > _CENTRED and bool(film.oil_swirl * speed)
        pressure = abs(load) / (film.length * film.diameter)
        duty = film.viscosity * speed / TURN * (film.diameter / (2 * film.clearance)) ** 2
        at_seat: Row = {"eccentricity_ratio": ratio, "least_film_m": film.clearance - abs(place)}
        for letter, unit, matrix in zip("ck", ("n_s_per_m", "n_per_m"), tangents[film.name], strict=True):
            for (row, column), value in np.ndenumerate(matrix):
                at_seat[f"{letter}{'xy'[row]}{'xy'[column]}_{unit}"] = float(value)
        yield {
            "name": film.name,
            "kind": "journal_bearing" if film.oil_swirl else "squeeze_film",
            "speed_hz": hertz(speed),
            "load_n": abs(load),
            "in_range": is_held,
            "sommerfeld_number": duty / pressure if is_loaded else None,
            "attitude_angle_deg": math.degrees(np.angle(place / load)) if is_loaded else None,
            **(at_seat if is_held else dict.fromkeys(at_seat)),
            "closed": closed,
        }
