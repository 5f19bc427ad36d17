"""How far a map has come, as one figure that only rises."""

from collections.abc import Callable

STEPS = 100


def unreported(share: float) -> None:
    pass


class Meter:
    """A progress meter, on which each stage has its usual share. Any thread may report or read."""

    def __init__(self) -> None:
        self._name, self._done, self._end = "Starting", 0.0, 0.0
        self.is_done = False

    @property
    def reading(self) -> tuple[str, int, int]:
        """The stage, the steps done and the steps in all."""
        return self._name, int(STEPS * self._done), STEPS

    def stage(self, name: str, end: float) -> Callable[[float], None]:
        """Begin a stage that ends at this share of the whole. Returns what to tell of its own share."""
        start = self._done = self._end
        self._name, self._end = name, end

        def report(share: float) -> None:
            self._done = max(self._done, start + (end - start) * min(share, 1.0))

        return report

    def finish(self) -> None:
        self._done, self.is_done = 1.0, True
