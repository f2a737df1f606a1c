"""Stretches of time on one machine."""

from collections.abc import Iterable


def merged(periods: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """The same time as sorted periods that neither touch nor are empty."""
    result: list[tuple[float, float]] = []
    for start, end in sorted(periods):
        if result and start <= result[-1][1]:
            result[-1] = (result[-1][0], max(end, result[-1][1]))
        elif start < end:
            result.append((start, end))
    return result
