"""Seeded machines as plain tables in SI, from 50 mm to 8 m long, with extreme but real parts.

Every part is named, so that results can be matched after the parts are mirrored or shuffled.
"""

import math

import numpy as np

ELEMENTS = 32


def drawn_machine(seed):
    """Every fourth is a disk on a massless pinned shaft, which a Jeffcott rotor can stand for."""
    return _machine(seed, _Draw(np.random.default_rng(seed)))


def rubbing_machine(seed):
    """The same machine with one or two rings and an unbalance to match, over the top fifth of its speeds."""
    draw = _Draw(np.random.default_rng(seed))
    tables = _machine(seed, draw)
    places = [tables["disk"][0]["at"]]
    if seed % 4 and draw.chance(0.3):
        places.append(draw.place(17, 23))
    sag = _rough_sag(draw, tables)
    tables["rub"] = [draw.rub(f"ring {index}", at, sag) for index, at in enumerate(places)]
    for unbalance in tables["unbalance"]:
        unbalance["amount"] = tables["disk"][0]["mass"] * tables["rub"][0]["clearance"] * draw.log(0.02, 2)
    top = float(tables["speeds"]["stop"].split()[0])
    tables["speeds"]["start"] = f"{0.8 * top!r} rad/s"
    return tables


def _rough_sag(draw, tables):
    """As if all the weight were at mid-span."""
    mass = draw.mass + sum(disk["mass"] for disk in tables["disk"])
    give = 1 / draw.stiffness + sum(0.25 / bearing.get("kyy", math.inf) for bearing in tables["bearing"])
    return tables.get("gravity", 0.0) * mass * give


def _machine(seed, draw):
    tables = _disk_on_pins(draw) if seed % 4 == 0 else _shaft_on_supports(draw)
    tables["speeds"] = {"stop": f"{draw.frequency * draw.log(0.2, 4)!r} rad/s", "points": 5}
    if draw.chance(0.7):
        tables["gravity"] = 9.81
    return tables


class _Draw:
    """A length, a diameter and a material, with the stiffness, mass and frequency that they suggest."""

    def __init__(self, random):
        self.random = random
        self.length = self.log(0.05, 8)
        self.diameter = self.length * self.log(0.015, 0.08)
        self.young, self.density = self.choice([(211e9, 7810.0), (70e9, 2700.0), (114e9, 4430.0)])
        self.stiffness = 48 * self.young * math.pi / 64 * self.diameter**4 / self.length**3
        self.mass = self.density * math.pi / 4 * self.diameter**2 * self.length
        self.frequency = math.sqrt(self.stiffness / (2 * self.mass))
        self.damping = self.stiffness / self.frequency

    def log(self, low, high):
        return float(low * (high / low) ** self.random.uniform())

    def chance(self, share):
        return self.random.uniform() < share

    def choice(self, options):
        return options[self.random.integers(len(options))]

    def place(self, low=0, high=40):
        return self.length * int(self.random.integers(low, high + 1)) / 40

    def material(self, density):
        return {"density": density, "youngs_modulus": self.young, "poisson_ratio": 0.3}

    def disk(self, name, at):
        mass = self.mass * self.log(0.2, 5)
        polar = mass * (self.diameter * self.log(1, 3)) ** 2
        inertias = {"polar_inertia": polar, "diametral_inertia": polar * self.log(0.52, 1.5)}
        return {"name": name, "at": at, "mass": mass} | inertias

    def unbalance(self, at):
        amount = self.mass * self.diameter * self.log(1e-5, 1e-3)
        return {"at": at, "amount": amount, "phase": float(self.random.uniform(0, 6))}

    def damper(self, at):
        """An isotropic spring and damper, which a user's law can stand for."""
        sizes = {
            "stiffness": self.stiffness * self.log(0.01, 1),
            "damping": self.damping * self.log(0.01, 0.5),
        }
        return {"name": "damper", "at": at} | sizes

    def rub(self, name, at, sag):
        """The friction runs from too little to drive a whirl to that of dry steel."""
        clearance = self.diameter * self.log(1e-3, 3e-2) + sag * self.log(1, 3)
        keys = {"name": name, "at": at, "clearance": clearance, "friction": self.log(0.02, 0.5)}
        keys["radius"] = max(self.diameter * self.log(0.5, 2), 10 * clearance)
        if self.chance(0.8):
            keys["stiffness"] = self.stiffness * self.log(10, 1000)
            keys["damping"] = math.sqrt(keys["stiffness"] * self.mass) * self.log(0.03, 1)
        return keys

    def bearing(self, name, at):
        stiffness = self.choice([self.stiffness * self.log(0.1, 300)] * 3 + [self.log(1e12, 1e20)])
        keys = {"name": name, "at": at, "kxx": stiffness, "kyy": stiffness}
        if self.chance(0.4):
            keys["kyy"] = stiffness * self.log(0.3, 3)
        if self.chance(0.8):
            keys["damping"] = self.damping * self.log(0.01, 10)
        if self.chance(0.25):
            keys["speeds"] = [f"{share * self.frequency!r} rad/s" for share in (0, 1, 2.5, 5)]
            keys["kxx"] = [stiffness * self.log(0.7, 1.5) for _ in range(4)]
        return keys


def _rating(draw, at):
    return {"name": f"rating {at:.6g}", "at": at, "type": "ball", "dynamic_load": 1e3 + 500 * draw.mass}


def _disk_on_pins(draw):
    at = draw.place(8, 32)
    section = {"length": draw.length, "diameter": draw.diameter, "elements": 4}
    rotor = {"kind": "beam", "material": draw.material(draw.choice([0.0, 1e-6, 1e-9])), "shear": False}
    return {
        "rotor": rotor | {"shaft": [section], "pinned": [0.0, draw.length]},
        "disk": [draw.disk("disk", at)],
        "bearing": [draw.damper(at) | {"tilt_damping": draw.damping * draw.diameter**2}],
        "probe": [{"name": "disk", "at": at}],
        "unbalance": [draw.unbalance(at)],
        "rating": [_rating(draw, at)],
    }


def _shaft_on_supports(draw):
    count = draw.choice([1, 2, 4])
    sections = [{"length": draw.length / count, "elements": ELEMENTS // count} for _ in range(count)]
    for section in sections:
        section["diameter"] = draw.diameter * draw.log(0.75, 1.3)
        if draw.chance(0.2):
            section["diameter_end"] = draw.diameter * draw.log(0.75, 1.3)
        if draw.chance(0.2):
            section["bore"] = 0.5 * draw.diameter
    is_light = draw.chance(0.2)
    material = draw.material(draw.choice([1e-3, 1e-6]) if is_light else draw.density)
    rotor = {"kind": "beam", "material": material, "shaft": sections, "shear": bool(draw.chance(0.8))}
    places = [draw.choice([0.0, draw.place(0, 10)]), draw.choice([draw.length, draw.place(28, 40)])]
    places += [draw.place(16, 24)] * draw.chance(0.15)
    tables = {"rotor": rotor, "bearing": [], "housing": []}
    for index, at in enumerate(places):
        if draw.chance(0.2):
            rotor.setdefault("pinned", []).append(at)
            continue
        tables["bearing"].append(draw.bearing(f"support {index}", at))
        if draw.chance(0.25):
            tables["bearing"][-1]["on"] = name = f"pedestal {index}"
            springs = {
                "stiffness": draw.stiffness * draw.log(1, 100),
                "damping": draw.damping * draw.log(0.05, 2),
            }
            tables["housing"].append({"name": name, "mass": draw.mass * draw.log(0.1, 3)} | springs)
    middle = draw.place(11, 15)
    anywhere = [draw.choice([draw.place(), draw.choice(places)]) for _ in range(3)]
    tables["disk"] = [
        draw.disk(f"disk {n}", at) for n, at in enumerate([middle, *anywhere[: draw.choice([0, 1, 2])]])
    ]
    tables["unbalance"] = [draw.unbalance(at) for at in (middle, anywhere[2])]
    tables["probe"] = [{"name": "middle", "at": middle}, {"name": "anywhere", "at": draw.place()}]
    tables["bearing"].append(draw.damper(draw.place(25, 27)))
    tables["rating"] = [_rating(draw, at) for at in places]
    if draw.chance(0.3):
        coupling = draw.stiffness * draw.log(0.003, 0.3)
        tables["bearing"].append({"name": "impeller", "at": middle, "kxy": coupling, "kyx": -coupling})
    if draw.chance(0.5):
        key, size = draw.choice(
            [
                ("damping_ratio", 1.0),
                ("stiffness_damping", 1 / draw.frequency),
                ("internal_damping", 1 / draw.frequency),
            ]
        )
        rotor[key] = size * draw.log(0.002, 0.03)
    return tables
