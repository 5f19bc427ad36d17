"""`[[force]]`: a user's own force law, by the name under which Python code has declared it."""

import warnings

from pydantic import Field, ValidationInfo, field_validator

from rotormodel.assembly import Assembly
from rotormodel.elements.force.element import UserContact, UserForce, declared_law, distant_orders, symmetries
from rotormodel.elements.force.seed import fit_of
from rotormodel.elements.force.shape import Shape, shape_of
from rotormodel.errors import InputError, ModelWarning
from rotormodel.modelfile.fields import Length, Stiffness, Table


class CustomForce(Table):
    """`typical_stiffness` is for a law that carries the rotor: linear analysis puts it in the law's place.

    `contact` is for a law that has no force within a clearance, which trials of the law then find.
    """

    is_support = True

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    law: str
    parameters: dict[str, float | str] = Field({}, validate_default=True)
    contact: bool = False
    limit: Length | None = Field(None, gt=0)
    typical_stiffness: Stiffness = Field(0.0, ge=0)

    @field_validator("law")
    @classmethod
    def _check_declared(cls, name: str) -> str:
        return declared_law(name).name

    @field_validator("parameters")
    @classmethod
    def _check_parameters(cls, given: dict[str, float | str], info: ValidationInfo) -> dict[str, float | str]:
        if "law" in info.data:
            declared_law(info.data["law"]).values(given)
        return given

    def attach(self, assembly: Assembly) -> None:
        name, law = self.name or assembly.part_name, declared_law(self.law)
        rotor, base = assembly.rotor.station(self.at).translation, assembly.mount(self.on, self.at)
        values = law.values(self.parameters)
        axisymmetric, reads_angle = symmetries(law, values, self.limit or 0.0)

        def force(*motion: complex) -> complex:
            return law.function(*motion, *values)

        shape = shape_of(force, self.limit)
        self._check_contact(name, shape)
        clearance = (self.contact and shape.gap) or 0.0
        assembly.add_probe(name, rotor)
        assembly.add_element(
            (UserContact if self.contact else UserForce)(
                name=name,
                rows=assembly.relative(rotor, base),
                clearance=clearance,
                limit=self.limit or 0.0,
                shape=shape,
                fit=fit_of(force, clearance, self.limit) if clearance else None,
                law=law,
                values=values,
                stiffness=self.typical_stiffness,
                is_axisymmetric=axisymmetric,
                reads_angle=reads_angle,
                orders=distant_orders(law, values, self.limit or 0.0) if reads_angle else (),
            )
        )

    def _check_contact(self, name: str, shape: Shape) -> None:
        if self.contact and shape.gap is None:
            raise InputError(
                f"contact: the law {self.law} must have no force inside a circle about the centre, and push "
                "everywhere just outside it and within any limit; give what acts inside its own [[force]], "
                "or leave contact out"
            )
        if shape.gap and not (self.contact or self.typical_stiffness):
            doubt = (
                f"{name}: the law {self.law} has no force within {1e3 * shape.gap:g} mm, as a ring has; "
                "add contact = true, or a rub against it is reported as clear"
            )
            warnings.warn(doubt, ModelWarning, stacklevel=2)
