"""`[[squeeze_film]]`: a short damper with open ends, whose journal does not spin."""

from rotormodel.assembly import Assembly
from rotormodel.elements.film.table import FilmTable
from rotormodel.elements.squeeze_film.element import Damper
from rotormodel.errors import InputError


class SqueezeFilm(FilmTable):
    """It acts on the rotor, or on the housing that it `carries`. Unless `cavitated`, its film is full."""

    carries: str | None = None
    cavitated: bool = True

    @property
    def is_on_rotor(self) -> bool:
        return self.carries is None

    def attach(self, assembly: Assembly) -> None:
        if self.carries is None:
            journal = assembly.rotor.station(self.at).translation
        elif self.carries == self.on:
            raise InputError(f"carries: it stands on {self.on!r} too; name the housing inside the film")
        else:
            journal = assembly.mount(self.carries, self.at)
        self._add(assembly, Damper, journal, self.cavitated)
