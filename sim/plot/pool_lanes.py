"""A pool's lane in a chart: a track for each unit, so that no two holds overlap."""

from collections.abc import Iterable
from heapq import heappop, heappush

from sim.analysis.holds import Hold
from sim.model.pools import Resource

# Units that are never used have a track only up to this many in all.
_MOST_SHOWN_IDLE = 4


def tracks_of(pool: Resource, holds: Iterable[Hold]) -> list[list[Hold]]:
    """Holds that are in order of start, each on the first track that is free."""
    tracks: list[list[Hold]] = [[] for _ in range(min(pool.count, _MOST_SHOWN_IDLE))]
    free, busy = list(range(len(tracks))), list[tuple[float, int]]()
    for hold in holds:
        # The end of a setup is worked out again here, and may be off by a rounding.
        while busy and busy[0][0] <= hold.start * (1 + 1e-9):
            heappush(free, heappop(busy)[1])
        if not free:
            free.append(len(tracks))
            tracks.append([])
        tracks[track := heappop(free)].append(hold)
        heappush(busy, (hold.end, track))
    return tracks
