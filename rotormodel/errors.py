"""The ways in which work can fail, and the warning for input that is merely unlikely."""


class InputError(ValueError):
    """A model or an option that cannot be used. The message names it and gives the remedy."""


class SolveError(RuntimeError):
    """A solve that did not finish. The message says where, why and what to try."""


class OutputError(OSError):
    """A file that could not be written. Earlier files are as they were."""


def sentence_of(error: Exception) -> str:
    """Its message, as one of a result's problems."""
    return f"{str(error)[0].upper()}{str(error)[1:]}."


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what had been `found` by then."""

    def __init__(self, found: object) -> None:
        super().__init__()
        self.found = found


class ModelWarning(UserWarning):
    """A value that is possible, but more likely a slip."""
