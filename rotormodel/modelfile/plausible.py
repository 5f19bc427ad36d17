"""The ranges beyond which a material or a clearance is more likely a slip of the unit."""

import math

_DENSITIES = 100.0, 25e3
"""In kg/m³, from balsa to beyond osmium."""
_MODULI = 3e8, 1.3e12
"""In Pa, from a soft plastic to beyond diamond."""
_CLEARANCES = 1e-6, 0.01
"""In m, where the radius is not known."""
_WIDE_SHARE, _RIG_GAP, _WIDEST_SHARE = 0.1, 4e-3, 0.5
"""A machine's clearance is well within the first share of its radius. A test rig's may be a few
millimetres, up to the last."""


def _is_idealised(value: float) -> bool:
    """A bare power of ten is how one writes that a part is massless or rigid."""
    return not value or math.isclose(math.log10(value), round(math.log10(value)), abs_tol=1e-9)


def density_doubts(density: float) -> list[str]:
    if _DENSITIES[0] <= density <= _DENSITIES[1] or (density < 1.5 and _is_idealised(density)):
        return []
    return [
        f"{density:g} kg/m^3 is not the density of a solid; a bare number is in kg/m^3, "
        'and steel has "7850 kg/m^3", "7.85 g/cm^3" or "0.283 lb/in^3"'
    ]


def modulus_doubts(modulus: float) -> list[str]:
    if _MODULI[0] <= modulus <= _MODULI[1] or (modulus > _MODULI[1] and _is_idealised(modulus)):
        return []
    return [
        f"{modulus:g} Pa is unusually {'soft' if modulus < _MODULI[0] else 'stiff'}; a bare number is in "
        'pascals, and the Young\'s modulus of steel is "205 GPa", "205000 MPa" or "30 Mpsi"'
    ]


def clearance_doubts(clearance: float, radius: float | None) -> list[str]:
    """Warnings on the radial clearance of a ring or a seal round a rotor of this radius, if that is known."""
    if clearance < _CLEARANCES[0]:
        return [f"{1e6 * clearance:g} µm is unusually tight; check its unit"]
    widest = (
        _CLEARANCES[1] if radius is None else min(_WIDEST_SHARE * radius, max(_RIG_GAP, _WIDE_SHARE * radius))
    )
    beside = "" if radius is None else f" on a radius of {1e3 * radius:g} mm"
    return [f"{1e3 * clearance:g} mm is unusually wide{beside}; a bare number is in metres"] * (
        clearance > widest
    )
