"""What the machine is: model file, units, force laws, the assembled `System` and the `State` record.

Internal. The public names are those of `whirlmap`.
"""

# The files must be stamped before any of them is read.
from rotormodel.native import sources  # noqa: F401

__all__: list[str] = []
