"""`[[force]]`: a user's own force law, by the name under which Python code has declared it."""

from pydantic import Field, ValidationInfo, field_validator

from rotormodel.assembly import Assembly
from rotormodel.schema.fields import Length, Stiffness, Table
from rotormodel.user_law import UserForce, declared_law, distant_orders, symmetries


class CustomForce(Table):
    """`typical_stiffness` is for a law that carries the rotor: linear analysis puts it in the law's place."""

    name: str | None = None
    at: Length | None = None
    on: str = "ground"
    law: str
    parameters: dict[str, float | str] = Field({}, validate_default=True)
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
        assembly.add_probe(name, rotor)
        assembly.add_element(
            UserForce(
                name=name,
                rows=assembly.relative(rotor, base),
                clearance=self.limit or 0.0,
                law=law,
                values=values,
                stiffness=self.typical_stiffness,
                is_axisymmetric=axisymmetric,
                reads_angle=reads_angle,
                orders=distant_orders(law, values, self.limit or 0.0) if reads_angle else (),
            )
        )
