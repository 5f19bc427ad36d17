"""Commands that refuse an option given twice, and warn of one that can do nothing."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from typer.core import TyperCommand

from rotormodel.errors import InputError, ModelWarning


class Idle(NamedTuple):
    """Options of a command that do nothing when the `other` is given, or else when it is not."""

    options: tuple[str, ...]
    other: str
    when_given: bool
    why: str


_ZERO = re.compile(r"0+(\.0*)? ?[a-z]*")
"""A value that asks for nothing, as `--ramp-time 0` does, cannot be dropped."""


class StrictCommand(TyperCommand):
    idle: Sequence[Idle] = ()

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given, _, order = self.make_parser(ctx).parse_args(list(args))
        flags = {option.opts[0]: given[option.name] for option in order if option.name in given}
        if not flags.keys() & {"--help", "-h"}:
            for option in dict.fromkeys(option for option in order if order.count(option) > 1):
                self._check_repeated(ctx, args, option)
            self._check_idle(flags)
        return super().parse_args(ctx, args)

    def _check_repeated(self, ctx: Any, args: list[str], option: Any) -> None:
        """The parser keeps only the last value, so the earlier ones are read from the line's beginnings."""
        if option.multiple:
            return
        values = []
        for count in range(len(args)):
            with suppress(Exception):  # the line may be cut between an option and its value
                values.append(self.make_parser(ctx).parse_args(args[: count + 1])[0][option.name])
        if len(different := list(dict.fromkeys(values))) > 1:
            shown = [*option.opts, *option.secondary_opts] if option.is_flag else different
            raise InputError(
                f"{option.opts[0]}: {self.name} takes it once, but was given {' and '.join(shown)}; "
                f"keep one, or run {self.name} for each"
            )

    def _check_idle(self, flags: dict[str, object]) -> None:
        for idle in self.idle:
            dropped = [flag for flag in idle.options if not _ZERO.fullmatch(str(flags.get(flag, 0)))]
            if dropped and (idle.other in flags) == idle.when_given:
                # The answer is right without it, and scripts that pass it must keep working.
                warnings.warn(
                    f"{', '.join(dropped)}: does nothing {'with' if idle.when_given else 'without'} "
                    f"{idle.other}, since {idle.why}; leave it out",
                    ModelWarning,
                    stacklevel=1,
                )
