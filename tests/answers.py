"""The named values into which `one_answer.py` turns the result of an analysis."""

from typing import NamedTuple

REDUCTION_ERROR = 2e-3
"""The default tolerance of a reduced model, which each of two writings may use up."""


class Value(NamedTuple):
    """Two agree within `scale` times the error allowed. Without a scale they are equal.

    Only the share `reduced` of a reduction's error may show in it. A verdict `rests_on` a whirl of this
    many hertz, and holds only if the reduced model was checked that far.
    """

    value: object
    scale: float | None = None
    reduced: float = 1.0
    rests_on: float = 0.0
