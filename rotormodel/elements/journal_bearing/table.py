"""`[[journal_bearing]]`: a short plain bearing with a cavitated film."""

from rotormodel.assembly import Assembly
from rotormodel.elements.film.table import FilmTable
from rotormodel.elements.journal_bearing.element import Journal


class JournalBearing(FilmTable):
    """The spinning shaft in a plain bush."""

    def attach(self, assembly: Assembly) -> None:
        self._add(assembly, Journal, assembly.rotor.station(self.at).translation, is_cavitated=True)
