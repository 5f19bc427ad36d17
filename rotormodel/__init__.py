"""What the machine is: model file, units, force laws, the assembled `System` and the `State` record.

Internal. The public names are those of `whirlmap`.
"""

__all__: list[str] = []
