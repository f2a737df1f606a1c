"""Where a bar's changeover and setup end, so that a chart can draw them apart from the work."""

from sim.analysis.metrics import Line
from sim.calendars.intervals import Floats


def prepared_at(line: Line, stops: Floats) -> tuple[float, float]:
    """When an operation's changeover is over, and when the setup that follows it is.

    Args:
        stops: (periods, 2) when its machine is closed or down, in order and without overlaps.
    """
    return _after(line, line.changeover, stops), _after(line, line.changeover + line.setup, stops)


def _after(line: Line, left: float, stops: Floats) -> float:
    """When the machine has spent so long on the operation, or its end if that comes first."""
    now = line.entry.start
    if not left:
        return now
    for start, end in stops[stops[:, 1].searchsorted(now, "right") :]:
        if now + left <= start:
            break
        now, left = end, left - max(0.0, start - now)
    return min(float(now + left), line.entry.end)
