"""The reference integrator, and signal analysis of what it records.

Internal. The public names are those of `whirlmap`.
"""

__all__: list[str] = []
