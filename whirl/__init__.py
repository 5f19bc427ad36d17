"""Algebra: natural frequencies, receptances, the whirl polynomial, circular whirls and their stability.

Internal. The public names are those of `whirlmap`.
"""

__all__: list[str] = []
