"""Ranges of speed, each as its low and its high end."""

from collections.abc import Iterable, Sequence

Span = tuple[float, float]


def merged(spans: Iterable[Sequence[float]], gap: float) -> list[Span]:
    """The spans, with those that overlap or lie within `gap` of each other as one."""
    joined: list[Span] = []
    for low, high in sorted(map(tuple, spans)):
        if joined and low <= joined[-1][1] + gap:
            joined[-1] = joined[-1][0], max(high, joined[-1][1])
        else:
            joined.append((low, high))
    return joined
