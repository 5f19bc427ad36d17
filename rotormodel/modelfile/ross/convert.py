"""From the elements of a ROSS file to a `Model`."""

import math
import warnings
from collections import Counter, defaultdict
from contextlib import suppress
from itertools import groupby
from typing import Any

import numpy as np
from pydantic import ValidationError

from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.ross.elements import COEFFICIENTS, Material, RossFile, ShaftElement, Support, refuse
from rotormodel.modelfile.tables.bearing import Support as LinearSupport

Tables = dict[str, Any]


def ross_model(file: RossFile, name: str, source: str) -> Model:
    layers: dict[int, list[ShaftElement]] = defaultdict(list)
    for element in file.shaft.values():
        layers[element.n].append(element)
    refuse(source, _shaft_faults(layers) or _node_faults(file, len(layers)))
    spans = [layers[n] for n in range(len(layers))]
    places = [_tidy(place) for place in np.cumsum([0.0, *(span[0].L for span in spans)])]
    tables: Tables = {"name": name, "rotor": _rotor(spans)} | _parts(file, places)
    if top := file.parameters.max_w or file.parameters.rated_w:
        tables["speeds"] = {"start": "0 rad/s", "stop": f"{top!r} rad/s"}
    try:
        return Model(**{key: value for key, value in tables.items() if value})
    except InputError as error:
        faults = (line.removeprefix("Model: ") for line in str(error).splitlines())
        raise InputError("\n".join(f"{source}: once converted, {fault}" for fault in faults)) from None


def _tidy(value: float, digits: int = 12) -> float:
    """Without the last digits that arithmetic left in it. Eight are plenty where nothing must add up."""
    return float(f"{value:.{digits}g}")


def _shaft_faults(layers: dict[int, list[ShaftElement]]) -> list[str]:
    if not layers or max(layers) >= len(layers):
        gap = next(n for n in range(len(layers) + 1) if n not in layers)
        return [f"no ShaftElement has n = {gap}; only one unbroken shaft can be imported, not several rotors"]
    return [
        f"the ShaftElements with n = {n} differ in length; the layers of one element need the same L"
        for n, span in layers.items()
        if not all(math.isclose(layer.L, span[0].L, rel_tol=1e-6) for layer in span)
    ]


def _node_faults(file: RossFile, last: int) -> list[str]:
    housings = {mass.n for mass in file.masses.values() if mass.n > last and mass.mx and mass.my}
    faults = [f"{name}: n = {disk.n} is off the shaft" for name, disk in file.disks.items() if disk.n > last]
    linked = set()
    for name, support in file.supports.items():
        link = support.n_link
        linked.add(link)
        if link is not None and (link <= last or link == support.n):
            faults.append(
                f"{name}: n_link = {link} is not a housing; links within a shaft cannot be imported"
            )
        faults += [
            f"{name}: node {node} is off the shaft and has no mass; give it a PointMass"
            for node in (support.n, link)
            if node is not None and node > last and node not in housings
        ]
    faults += [
        f"{name}: n = {mass.n} is off the shaft, and no n_link leads there; remove it or link it"
        for name, mass in file.masses.items()
        if mass.n > last and mass.n not in linked
    ]
    return faults


def _rotor(spans: list[list[ShaftElement]]) -> Tables:
    """What most elements share is given once, and a run of equal elements becomes one section."""
    elements = [layer for span in spans for layer in span]
    names: dict[tuple[float, ...], str] = {}
    for element in elements:
        label = str(element.material.name or "material")[:40]
        while _properties(element.material) not in names:
            if label not in names.values():
                names[_properties(element.material)] = label
            label += "-2"
    cores = [min(span, key=lambda layer: layer.idl + layer.idr) for span in spans]
    common = Counter(_properties(core.material) for core in cores).most_common(1)[0][0]
    theories = [_theory(element) for element in elements]
    shared = {key: Counter(theory[key] for theory in theories).most_common(1)[0][0] for key in _USUAL}
    shared["shear_factor"] = "cowper"

    def tube(element: ShaftElement) -> Tables:
        sizes = {
            "diameter": element.odl,
            "bore": element.idl or None,
            "axial_force": element.axial_force or None,
        }
        sizes["diameter_end"] = element.odr if element.odr != element.odl else None
        sizes["bore_end"] = element.idr if element.idr != element.idl else None
        keys: Tables = {key: _tidy(size) for key, size in sizes.items() if size is not None}
        if _properties(element.material) != common:
            keys["material"] = names[_properties(element.material)]
        return keys | {key: value for key, value in _theory(element).items() if value != shared[key]}

    singles: list[Tables] = []
    for core, span in zip(cores, spans, strict=True):
        outer = [tube(layer) for layer in span if layer is not core]
        singles.append({"length": _tidy(span[0].L)} | tube(core) | ({"layers": outer} if outer else {}))
    sections: list[Tables] = []
    for single, run in groupby(singles):
        count = len(list(run))
        tapers = any({"diameter_end", "bore_end"} & set(part) for part in (single, *single.get("layers", ())))
        whole = single | {"length": _tidy(count * single["length"]), "elements": count}
        sections += [single | {"elements": 1}] * count if tapers else [whole]
    keys = ("density", "youngs_modulus", "shear_modulus")
    materials = {label: dict(zip(keys, properties, strict=True)) for properties, label in names.items()}
    rotor = {"kind": "beam", "material": materials.pop(names[common]), "shaft": sections}
    rotor |= {key: value for key, value in shared.items() if value != _USUAL[key]}
    return rotor | ({"materials": materials} if materials else {})


_USUAL = {
    "shear": True,
    "shear_factor": "cowper",
    "rotary_inertia": True,
    "gyroscopic": True,
    "mass_damping": 0.0,
    "stiffness_damping": 0.0,
}


def _properties(material: Material) -> tuple[float, ...]:
    return _tidy(material.rho), _tidy(material.E), _tidy(material.G_s)


def _theory(element: ShaftElement) -> Tables:
    factor: str | float = "cowper"
    if element.shear_effects and element.shear_method_calc == "hutchinson":
        # ROSS's formula of that name is not Hutchinson's, so its value is taken over as a number.
        poisson = element.material.E / (2 * element.material.G_s) - 1
        ratio = ((element.idl + element.idr) / (element.odl + element.odr)) ** 2
        solid, hollow = 7 + 12 * poisson + 4 * poisson**2, 20 + 24 * poisson + 8 * poisson**2
        denominator = solid + hollow * ratio / (1 + ratio) ** 2
        factor = _tidy(6 * (1 + poisson) / denominator, 8) if denominator else 0.0
    values = (
        element.shear_effects,
        factor,
        element.rotary_inertia,
        element.gyroscopic,
        element.alpha,
        element.beta,
    )
    return dict(zip(_USUAL, values, strict=True))


def _parts(file: RossFile, places: list[float]) -> Tables:
    disks: list[Tables] = []
    bearings: list[Tables] = []
    housings: dict[int, Tables] = {}
    for disk in file.disks.values():
        inertias = {"diametral_inertia": disk.Id, "polar_inertia": disk.Ip}
        given = {key: _tidy(value, 8) for key, value in inertias.items() if value}
        disks.append(_named(disk.tag) | {"at": places[disk.n], "mass": _tidy(disk.m, 8)} | given)
    for mass in sorted(file.masses.values(), key=lambda mass: mass.n):
        if mass.n >= len(places):
            housing = housings.setdefault(mass.n, {"name": f"housing {mass.n}", "mass": 0.0, "mass_y": 0.0})
            housing |= {"mass": housing["mass"] + mass.mx, "mass_y": housing["mass_y"] + mass.my}
            continue
        place = _named(mass.tag) | {"at": places[mass.n]}
        disks.append(place | {"mass": min(mass.mx, mass.my)})
        if mass.mx != mass.my:
            bearings.append(place | {"mxx" if mass.mx > mass.my else "myy": abs(mass.mx - mass.my)})
    grounded = set()
    for name, support in sorted(file.supports.items(), key=lambda entry: entry[1].n):
        keys = _coefficients(support)
        if "speeds" in keys:
            keys |= _reading(name, keys, name in file.over_vibration)
        if support.n_link is not None:
            keys["on"] = housings[support.n_link]["name"]
        if support.n < len(places):
            bearings.append(_named(support.tag) | {"at": places[support.n]} | keys)
        elif support.n_link is None and support.n not in grounded:
            grounded.add(support.n)
            housings[support.n] |= keys
        else:
            bearings.append(_named(support.tag) | {"carries": housings[support.n]["name"]} | keys)
    for housing in housings.values():
        if housing["mass_y"] == housing["mass"]:
            del housing["mass_y"]
    return {
        "disk": sorted(disks, key=lambda disk: disk["at"]),
        "housing": [*housings.values()],
        "bearing": bearings,
    }


def _named(tag: object) -> Tables:
    label = "".join(c for c in tag if c.isprintable())[:80] if isinstance(tag, str) else ""
    return {"name": label} if label else {}


def _coefficients(support: Support) -> Tables:
    keys: Tables = {}
    for key in COEFFICIENTS:
        values = [_tidy(value, 8) for value in getattr(support, key)]
        keys[key] = values if len(set(values)) > 1 else values[0]
    for both, letter in (("stiffness", "k"), ("damping", "c")):
        direct = {key: keys.pop(key) for key in (f"{letter}xx", f"{letter}yy")}
        in_x, in_y = direct.values()
        keys |= {both: in_x} if in_x == in_y and np.min(in_x) >= 0 else direct
    always = ("stiffness", "kxx", "kyy", "cxx", "cyy")
    keys = {key: value for key, value in keys.items() if value or key in always}
    if any(isinstance(value, list) for value in keys.values()):
        speeds = [f"{_tidy(speed * 30 / math.pi):.9e} rpm" for speed in support.frequency or ()]
        keys["speeds"] = speeds
    return keys


def _reading(name: str, keys: Tables, is_over_vibration: bool) -> Tables:
    """How a table is to be read: by ROSS's rule, unless that is unsound for it."""
    chosen = {"interpolation": "smoothing-spline"}
    # A faulty table is refused with the rest of the model.
    with suppress(ValidationError):
        if swing := LinearSupport.model_validate(keys | chosen)._swing():
            chosen["interpolation"] = "monotone"
            doubt = f'{name}: {swing}, as in ROSS; it is imported with interpolation = "monotone" instead'
            warnings.warn(doubt, ModelWarning, stacklevel=2)
    if is_over_vibration:
        chosen["table_over"] = "vibration"
        doubt = f"{name}: its table is over the frequency of vibration, and is marked as such"
        warnings.warn(doubt, ModelWarning, stacklevel=2)
    return chosen
