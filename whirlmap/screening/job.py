"""What a worker needs in order to judge any design of one screening."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from rotormodel.errors import InputError, SolveError
from rotormodel.modelfile.fields import doubts
from rotormodel.modelfile.model import Model
from rotormodel.modelfile.reading import changed
from whirlmap.data import Row
from whirlmap.result import finite
from whirlmap.screening.judge import Depth, judge
from whirlmap.screening.limits import Limits
from whirlmap.screening.parcel import Parcel, digest
from whirlmap.verdict.record import Judgement
from whirlmap.verdict.rows import design_row

_LATER_LIMITS = ("allow_remote", "hardest_kick", "max_risk", "uncertain")


@dataclass(frozen=True)
class Job:
    """A screening's model and limits, as plain data that travels to any process."""

    parcel: Parcel
    limits: dict[str, Any]
    depth: Depth

    @classmethod
    def of(cls, model: Model, limits: Limits, depth: Depth) -> "Job":
        return cls(Parcel.of(model), limits.model_dump(mode="json"), depth)

    def __call__(self, changes: Mapping[str, object]) -> Row:
        """The design's row, as plain JSON."""
        return dict(finite(design_row(self.judgement(changes)), "", []))

    def judgement(self, changes: Mapping[str, object]) -> Judgement:
        """The design with these changes, judged. Whatever goes wrong with it, the judgement says why."""
        try:
            with self.parcel.opened() as base:
                return self._judged(base, changed(base, changes))
        except SolveError as error:
            return Judgement(problems=[str(error)])
        except InputError as error:
            fault = str(error).replace(f"{self.parcel.tables.get('name', '')}: ", "").replace("\n", "; ")
            return Judgement(is_error=True, problems=[fault])
        except Exception as error:  # noqa: BLE001 - the other designs must go on
            return Judgement(is_error=True, problems=[f"{type(error).__name__}: {error}"])

    def _judged(self, base: Model, model: Model) -> Judgement:
        lost: list[str] = []
        design = judge(model, Limits.model_validate(self.limits), self.depth)
        finite(design_row(design), "", lost)
        if lost:
            raise SolveError(f"no finite value came out for {lost[0]}")
        return replace(design, doubts=sorted(set(doubts(model)) - set(doubts(base))))

    def fingerprint(self) -> dict[str, str]:
        """A digest of each thing that the rows depend on."""
        # Limits that format 1 began without count only when they are set, so that its checkpoints resume.
        limits = {key: value for key, value in self.limits.items() if value or key not in _LATER_LIMITS}
        asked = [limits, self.depth.thorough, *["exhaustive"] * self.depth.exhaustive]
        return self.parcel.fingerprint() | {"limits": digest(asked)}
