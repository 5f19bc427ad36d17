"""`[[probe]]`: a place whose motion is reported."""

from rotormodel.assembly import Assembly
from rotormodel.modelfile.fields import Length, Table


class Probe(Table):
    """A probe on the rotor, or `of` a housing or the casing. `relative_to` is what it is fixed to."""

    name: str | None = None
    at: Length | None = None
    of: str = "rotor"
    relative_to: str = "ground"

    @property
    def is_on_rotor(self) -> bool:
        return self.of == "rotor"

    def attach(self, assembly: Assembly) -> None:
        if self.is_on_rotor:
            point = assembly.rotor.station(self.at).translation
        else:
            point = assembly.mount(self.of, self.at)
        base = assembly.mount(self.relative_to, self.at)
        assembly.add_probe(self.name or assembly.part_name, assembly.relative(point, base))
