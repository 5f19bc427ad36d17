"""What the results of `modes` and `response` both say about the model behind them."""

from itertools import accumulate

from rotormodel.arrays import TURN
from rotormodel.linear.machine import LinearMachine
from rotormodel.modelfile.model import Model, parts, positions
from rotormodel.modelfile.tables.beam import Beam
from rotormodel.system import System
from whirl.linear.errors import Errors
from whirlmap.data import Row
from whirlmap.output.rows import hertz, per_hertz
from whirlmap.output.tables import readable

_LEAST_SHOWN = 1e-6
_MEASURED = {
    "frequency": "its frequencies",
    "log_dec": "its log decrements",
    "amplitude": "its amplitudes",
    "force": "its bearing forces",
}


def in_unit(frequency_hz: float, unit: str) -> str:
    return f"{readable(float(frequency_hz), per_hertz(unit))} {'rpm' if unit.lower() == 'rpm' else 'Hz'}"


def reduction_row(system: System, errors: Errors) -> Row | None:
    if (reduced := system.reduced) is None:
        return None
    return {
        "method": reduced.method,
        "elements": len(reduced.full.mesh.nodes) - 1,
        "full_coordinates": reduced.full.assembly.size,
        "coordinates": system.size,
        "modes": reduced.modes,
        "frequency_hz": hertz(reduced.frequency),
        "receptance_error": reduced.error,
        **{f"{key}_error": getattr(errors, key) for key in _MEASURED},
        "rotor_mass_kg": reduced.full.mesh.total_mass,
    }


def reduction_sentences(row: Row | None, unit: str) -> list[str]:
    if row is None:
        return []
    rotor = f"The rotor weighs {readable(row['rotor_mass_kg'])} kg and has {row['elements']} elements."
    if row["coordinates"] == row["full_coordinates"]:
        return [f"{rotor} The model is not reduced."]
    measured = "".join(
        f", {words} within {100 * max(row[f'{key}_error'], _LEAST_SHOWN):.2g} %"
        for key, words in _MEASURED.items()
        if row.get(f"{key}_error") is not None
    )
    return [
        f"{rotor} The model was reduced from {row['full_coordinates']} to {row['coordinates']} coordinates; "
        f"up to {in_unit(row['frequency_hz'], unit)} its receptance is within "
        f"{100 * max(row['receptance_error'], _LEAST_SHOWN):.2g} % of the full model's{measured}."
    ]


def assumptions(machine: LinearMachine) -> list[str]:
    """What linear analysis leaves out."""
    lines = []
    if any(element.is_contact for element in machine.system.elements):
        lines.append(
            "Contact: the rotor is taken to run clear. `whirlmap map` says what it does if it touches."
        )
    if machine.linearised:
        lines.append(f"Large motions in {', '.join(machine.linearised)}: linearised at the static position.")
    if machine.unloaded:
        names = ", ".join(sorted(machine.unloaded))
        lines.append(f"The true stiffness of {names}: with no steady load there, a typical one stands in.")
    mesh = machine.system.reduced and machine.system.reduced.full.mesh
    if mesh and mesh.rounding_frequency >= mesh.slowest_frequency:
        slowest = f"{mesh.rounding_frequency / TURN:.2g} Hz"
        lines.append(f"Modes below {slowest}, which the rounding of very short elements hides.")
    if machine.ceiling < float("inf"):
        lines.append(f"Modes above {machine.ceiling / TURN:.4g} Hz.")
    return lines


def sketch_of(model: Model, system: System) -> Row | None:
    """The outline of a beam rotor, its nodes and the places of its parts, in metres."""
    beam = model.rotor
    if not isinstance(beam, Beam) or system.reduced is None:
        return None
    starts = accumulate((section.length for section in beam.shaft), initial=0.0)
    tubes = [
        {
            "ends_m": [start, start + section.length],
            "diameters_m": layer.diameters,
            "bores_m": layer.bores,
            "material": layer.material,
            "is_layer": layer is not section,
        }
        for start, section in zip(starts, beam.shaft, strict=False)
        for layer in (section, *section.layers)
    ]
    disks = []
    for disk in model.disk:
        mass, _, polar = disk.inertias(beam.material.density)
        # A disk given by inertia is drawn as the solid one with its radius of gyration.
        diameter = disk.diameter or ((8 * polar / mass) ** 0.5 if mass else 0.0)
        disks.append({"at_m": disk.at, "diameter_m": diameter, "width_m": disk.width, "mass_kg": mass})
    places = positions(model)
    placed = [
        {"kind": key.partition(".")[0], "at_m": places[key], "on": getattr(part, "on", "ground")}
        for key, part in parts(model)
        if key in places
    ]
    return {
        "tubes": tubes,
        "disks": disks,
        "nodes_m": system.reduced.full.mesh.nodes.tolist(),
        "parts": placed + [{"kind": "pin", "at_m": at, "on": "ground"} for at in beam.pinned],
        "housings": [{"name": housing.name, "on": housing.on} for housing in model.housing],
        "casing_m": model.casing.stations if model.casing else [],
    }
