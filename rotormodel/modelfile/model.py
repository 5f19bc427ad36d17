"""The whole model file, and its assembly into a `System`."""

import math
import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from typing import Any, ClassVar, Literal, Protocol, Self

from pydantic import BaseModel, Field, ValidationError, field_validator, model_validator

from rotormodel.assembly import Assembly
from rotormodel.body import Body
from rotormodel.elements.ball_bearing.table import BallBearing
from rotormodel.elements.catcher.levitation import Outage, dropped
from rotormodel.elements.catcher.table import Catcher
from rotormodel.elements.force.table import CustomForce
from rotormodel.elements.journal_bearing.table import JournalBearing
from rotormodel.elements.roller_bearing.table import RollerBearing
from rotormodel.elements.rub.table import Rub
from rotormodel.elements.seal.table import Seal
from rotormodel.elements.squeeze_film.element import with_uncentred_dampers
from rotormodel.elements.squeeze_film.table import SqueezeFilm
from rotormodel.errors import InputError, ModelWarning
from rotormodel.events.table import LoadEvent
from rotormodel.linear.speed_table import SpeedTable
from rotormodel.modelfile.faults import tables_under
from rotormodel.modelfile.fields import Acceleration, Table
from rotormodel.modelfile.tables.beam import Beam, Disk
from rotormodel.modelfile.tables.bearing import Bearing, Housing
from rotormodel.modelfile.tables.bow import Bow
from rotormodel.modelfile.tables.casing import Casing
from rotormodel.modelfile.tables.drop import Drop, MagneticBearing
from rotormodel.modelfile.tables.jeffcott import Jeffcott
from rotormodel.modelfile.tables.probe import Probe
from rotormodel.modelfile.tables.rating import Rating
from rotormodel.modelfile.tables.reduction import Demand, Reduction
from rotormodel.modelfile.tables.speeds import Speeds
from rotormodel.modelfile.tables.unbalance import Unbalance
from rotormodel.modelfile.units import Dimension
from rotormodel.system import System, finished


class Part(Protocol):
    """A table that adds something to the machine."""

    is_bearing: ClassVar[bool]

    def attach(self, assembly: Assembly) -> None: ...


class Model(Table):
    """A machine. The keys are those of the model file, and take the same values."""

    format: Literal[1] = 1
    name: str = "Unnamed machine"
    gravity: Acceleration = Field(0.0, ge=0)
    rotor: Jeffcott | Beam = Field(discriminator="kind")
    disk: tuple[Disk, ...] = ()
    # Parts attach in this order, and amplitudes are reported at the first probe that one of them adds.
    casing: Casing | None = None
    housing: tuple[Housing, ...] = ()
    bearing: tuple[Bearing, ...] = ()
    catcher: tuple[Catcher, ...] = ()
    magnetic_bearing: tuple[MagneticBearing, ...] = ()
    drop: Drop | None = None
    rub: tuple[Rub, ...] = ()
    probe: tuple[Probe, ...] = ()
    seal: tuple[Seal, ...] = ()
    force: tuple[CustomForce, ...] = ()
    ball_bearing: tuple[BallBearing, ...] = ()
    roller_bearing: tuple[RollerBearing, ...] = ()
    journal_bearing: tuple[JournalBearing, ...] = ()
    squeeze_film: tuple[SqueezeFilm, ...] = ()
    bow: tuple[Bow, ...] = ()
    unbalance: tuple[Unbalance, ...] = ()
    event: tuple[LoadEvent, ...] = ()
    rating: tuple[Rating, ...] = ()
    speeds: Speeds | None = None
    reduction: Reduction = Field(default_factory=Reduction)

    @field_validator("rotor", mode="before")
    @classmethod
    def _with_kind(cls, value: object) -> object:
        if isinstance(value, dict) and "kind" not in value:
            return {"kind": "beam" if "shaft" in value else "jeffcott"} | value
        return value

    def _unlikely(self) -> Iterator[tuple[str, str]]:
        if isinstance(self.rotor, Jeffcott):
            given = self.reduction.model_fields_set - ({"frequency", "tolerance"} if self.casing else set())
            yield from ((f"reduction.{key}", "has no effect on a Jeffcott rotor") for key in sorted(given))

    def _doubts_point(self, path: str, text: str, dimension: Dimension) -> bool:
        if path != "speeds.stop" or self.speeds is None:
            return super()._doubts_point(path, text, dimension)
        with warnings.catch_warnings(action="ignore", category=ModelWarning), suppress(InputError):
            return (
                self.speeds.stop < assemble(self, Demand(levitated=True, linear=True)).scales.lowest_frequency
            )
        return False

    @model_validator(mode="after")
    def _check_places(self) -> Self:
        if faults := _place_faults(self):
            raise ValueError("\n".join(faults))
        return self

    @field_validator("event")
    @classmethod
    def _check_events(cls, events: tuple[LoadEvent, ...]) -> tuple[LoadEvent, ...]:
        names = [event.name or f"event {index}" for index, event in enumerate(events)]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two are named {twice[0]!r:.40}; give each its own name")
        return events

    @model_validator(mode="after")
    def _check_drop(self) -> Self:
        faults, names = [], _magnet_names(self)
        if not self.catcher and (self.magnetic_bearing or self.drop):
            faults.append(
                "catcher: add a [[catcher]] to drop onto; a bearing that never fails is a [[bearing]]"
            )
        if len(set(names)) < len(names):
            faults.append("magnetic_bearing: two have the same name; give each its own")
        has_face = any(catcher.thrust for catcher in self.catcher)
        if names and has_face and not any(magnet.axial_stiffness for magnet in self.magnetic_bearing):
            faults.append("magnetic_bearing: none holds the rotor off its thrust face; give axial_stiffness")
        for index, failure in enumerate(self.drop.failure if self.drop else ()):
            choice = f"choose from {', '.join(names)}" if names else "add a [[magnetic_bearing]]"
            if unknown := [name for name in failure.bearings or names or ["to fail"] if name not in names]:
                faults.append(f"drop.failure.{index}: there is no magnetic bearing {unknown[0]}; {choice}")
        if faults:
            raise ValueError("\n".join(faults))
        return self


def _magnet_names(model: Model) -> list[str]:
    return [magnet.name or f"magnetic bearing {i}" for i, magnet in enumerate(model.magnetic_bearing)]


def outages(model: Model) -> list[Outage]:
    """When each axis of each magnetic bearing is off."""
    return list((model.drop or Drop.model_validate({})).outages(_magnet_names(model)))


def _place_faults(model: Model) -> list[str]:
    if isinstance(model.rotor, Jeffcott):
        fault = 'disk: a Jeffcott rotor is its own disk; leave it out, or use kind = "beam"'
        return [fault] if model.disk else []
    places = positions(model)
    missing = [key for key, at in places.items() if at is None]
    faults = [f'{key}.at: is missing; give the axial position, such as "0.5 m"' for key in missing]
    return faults + model.rotor.off_the_shaft(
        (f"{key}.at", at) for key, at in places.items() if at is not None
    )


def misplaced_among(tables: dict[str, Any]) -> list[str]:
    """Faults of position in a file that has other faults too, judged on the tables that are sound."""

    def sound(kind: type[BaseModel], keys: object) -> Any:
        with suppress(ValidationError):
            return kind.model_validate(keys)

    if (beam := sound(Beam, Model._with_kind(tables.get("rotor")))) is None:
        return []
    lists: dict[str, Any] = {
        key: tuple(sound(kinds[0], entry) for entry in entries)
        for key, entries in tables.items()
        if key != "rotor" and isinstance(entries, list) and (kinds := tables_under([Model], key))
    }
    return _place_faults(Model.model_construct(rotor=beam, **lists))


def parts(model: Model) -> Iterator[tuple[str, Part]]:
    """Every part that attaches to the rotor, with its key in the file.

    Loads are reported by name, so a support that repeats the name of another gains a prime.
    """
    taken: set[str] = set()
    for key, value in model:
        if hasattr(type(value), "attach"):
            yield key, value
        for index, part in enumerate(value if isinstance(value, tuple) else ()):
            if part and part.is_support:  # None stands for a table with faults
                name = given = part.name or f"{key.replace('_', ' ')} {index}"
                while name in taken:
                    name += "'"
                taken.add(name)
                part = part if name == given else part.model_copy(update={"name": name})
            if hasattr(type(part), "attach"):
                yield f"{key}.{index}", part


def positions(model: Model) -> dict[str, float | None]:
    """The `at` of every disk and of every part on the rotor, by its key."""
    placed = [*((f"disk.{index}", disk) for index, disk in enumerate(model.disk)), *parts(model)]
    return {
        key: part.at for key, part in placed if hasattr(part, "at") and getattr(part, "is_on_rotor", True)
    }


def assemble(model: Model, demand: Demand | None = None) -> System:
    """The machine as the solvers take it, reduced as far as `demand` allows."""
    demand = demand or Demand()
    system = with_uncentred_dampers(_reduced(model, demand))
    if demand.levitated or not model.catcher:
        return system
    return dropped(system, outages(model), model.drop.cross_coupling if model.drop else 0.0)


def _reduced(model: Model, demand: Demand) -> System:
    frequency = demand.frequency or model.reduction.frequency or 0.0
    if model.casing is None or model.casing.modes:
        return _assembled(model, demand, frequency)
    # The casing's modes are chosen from the rotor's range, which its static shapes are enough to find.
    if not frequency:
        rough = _assembled(model, demand, 0.0)
        speed = max(demand.speed, model.speeds.stop if model.speeds else 0.0)
        plain = max(demand.harmonics * speed, 2 * rough.scales.highest_frequency)
        frequency = rough.reduced.frequency if rough.reduced else plain
    return replace(_assembled(model, demand, frequency), trusted_frequency=frequency)


def _attached(model: Model, body: Body, demand: Demand, frequency: float) -> Assembly:
    top_speed = model.speeds.stop if model.speeds else 0.0
    assembly = Assembly(
        body, model.gravity, top_speed, frequency, min(model.reduction.tolerance, demand.tolerance)
    )
    assembly.levitated, assembly.takes_events = demand.levitated, demand.events
    for key, part in parts(model):
        assembly.part_name = key.replace(".", " ").replace("_", " ")
        try:
            part.attach(assembly)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
    _warn_beyond_laws(
        assembly, model.speeds.start if model.speeds else demand.speed, max(top_speed, demand.speed)
    )
    return assembly


def _assembled(model: Model, demand: Demand, frequency: float) -> System:
    if isinstance(rotor := model.rotor, Jeffcott):
        return finished(_attached(model, rotor.body(), demand, frequency))

    from rotormodel.beam.bending import bend_of
    from rotormodel.beam.full import FullModel
    from rotormodel.beam.meshing import mesh_of
    from rotormodel.beam.reduction import reduced_system
    from rotormodel.linear.least_mass import with_least_mass
    from rotormodel.linear.modal_damping import with_modal_damping

    places, shown = [at for at in positions(model).values() if at is not None], _default_probes(model)
    mesh = mesh_of(rotor, model.disk, [*places, *shown.values()])
    body = mesh.body(lambda at: bend_of(mesh, rotor, list(_supports(model, rotor)), at))
    assembly = _attached(model, body, demand, frequency)
    if not assembly.has_probe:
        for name, at in shown.items():
            assembly.add_probe(name, assembly.rotor.station(at).translation)
    system = reduced_system(FullModel(assembly, mesh), model.reduction, demand)
    system = with_modal_damping(system, rotor.damping_ratio) if rotor.damping_ratio else system
    return system if demand.linear else with_least_mass(system, max(assembly.top_speed, demand.speed))


def _supports(model: Model, beam: Beam) -> Iterator[tuple[float, float]]:
    """The position and the stiffness of whatever may hold the rotor. Only a linear one may be a seal."""
    yield from ((at, math.inf) for at in beam.pinned)
    places = positions(model)
    for key, part in parts(model):
        holds = part.is_bearing or isinstance(part, MagneticBearing | JournalBearing | SqueezeFilm)
        if holds and (at := places.get(key)) is not None:
            linear = part.coefficients()[:, 2].diagonal(0, 1, 2) if isinstance(part, Bearing) else None
            yield at, math.inf if linear is None else float(linear.max())


def _warn_beyond_laws(assembly: Assembly, low: float, high: float) -> None:
    names: dict[str, list[str]] = {}
    for link in assembly.links:
        if isinstance(link.table, SpeedTable) and (doubt := link.table.doubt(low, high)):
            names.setdefault(doubt, []).append(link.name)
    for element in assembly.elements:
        for doubt in element.doubts(high):
            names.setdefault(doubt, []).append(element.name)
    for doubt, some in names.items():
        warnings.warn(f"{', '.join(some)}: {doubt}", ModelWarning, stacklevel=2)


def _default_probes(model: Model) -> dict[str, float]:
    """Where a beam rotor's motion is reported if nothing else says: at its disks, or else at mid-span."""
    if isinstance(model.rotor, Jeffcott):
        return {}
    disks = {disk.name or f"disk {index}": disk.at for index, disk in enumerate(model.disk)}
    pins = sorted(model.rotor.pinned)
    disks = {name: at for name, at in disks.items() if at not in pins}
    if disks or {*(rub.at for rub in model.rub), *(probe.at for probe in model.probe)} - {*pins}:
        return disks
    # That of the longest span, if pins divide the shaft.
    spans = pairwise([0.0, *pins, model.rotor.length])
    middle = model.rotor.length / 2
    return {"mid-span": sum(max(spans, key=lambda span: span[1] - span[0])) / 2 if middle in pins else middle}
