"""Harmonic balance: frequency sets, residual and Jacobian, continuation and stability.

Internal. The public names are those of `whirlmap`.
"""

__all__: list[str] = []
