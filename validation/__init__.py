"""Predictions against simulation, and against published values.

Internal. The public names are those of `whirlmap`.
"""

__all__: list[str] = []
