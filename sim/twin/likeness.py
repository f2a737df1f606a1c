"""The twin beside the real history, over the same time and from the same first state."""

import numpy as np
from pydantic import BaseModel

from sim.kernel import Ledger, Simulation
from sim.native.records import Floats
from sim.twin.drawing import Twin

RETELLINGS = 20
MEASURES = "Load of the busiest machine, %", "Orders in progress", "Late orders, %"


class Likeness(BaseModel):
    """One measure. Nine in ten of the twin's runs lie between `low` and `high`."""

    measure: str
    real: float | None
    twin: float
    low: float
    high: float

    def row(self, unknown: str) -> tuple[str, str, str, str]:
        """As a table's cells. `unknown` stands for a real figure that there is none of."""
        real = unknown if self.real is None else f"{self.real:.1f}"
        return self.measure, real, f"{self.twin:.1f}", f"{self.low:.1f} to {self.high:.1f}"


def likeness(twin: Twin) -> list[Likeness]:
    """A live shop's figures are its floor's, and a file's are those of a replay under the rule.

    An order book alone has no real figures, and the twin's are then those of an ordinary run.
    """
    record, start = twin.record, twin.starts[0].now
    has_history = record.last_order > start
    end = record.now if has_history else twin.end_from(start)
    runs = [twin.retelling(number, end) for number in range(RETELLINGS)]
    drawn = np.array([_measured(run, _ends(run, twin), start, end) for run in runs])
    real: list[float] | list[None] = [None] * len(MEASURES)
    if has_history:
        history = record.until(record.now)
        run = Simulation.begin(history)
        if record.ends is None:
            ends = _ends(run, twin)
        else:
            unended = (
                np.inf if j.cancelled is None and j.remaining else np.nan for j in history.jobs
            )
            ends = np.array(
                [record.ends.get(j.id, e) for j, e in zip(history.jobs, unended, strict=True)]
            )
        real = _measured(run, ends, start, end)
    lows, highs = np.quantile(drawn, [0.05, 0.95], axis=0)
    columns = zip(MEASURES, real, drawn.mean(axis=0), lows, highs, strict=True)
    return [Likeness(measure=m, real=r, twin=t, low=lo, high=hi) for m, r, t, lo, hi in columns]


def _ends(origin: Simulation, twin: Twin) -> Floats:
    run = origin.copy()
    run.finish(twin.rule)
    return run.job_ends()


def _measured(run: Simulation, ends: Floats, start: float, end: float) -> list[float]:
    """The `MEASURES` of a period. A job that is overdue at its end counts as late.

    Args:
        ends: (jobs,) infinite for one that is still open, and NaN for one that was cancelled.
    """
    ledger = Ledger(run)
    arrivals, dues = ledger.arrivals, ledger.dues
    ordered = np.flatnonzero((start < arrivals) & (arrivals <= end) & ~np.isnan(ends))
    stays = np.minimum(ends, end) - np.maximum(arrivals, start)
    settled = np.isfinite(dues) & (start < ends) & (np.minimum(ends, dues) <= end)
    return [
        100 * float(ledger.loads(ordered, start, end).max()),
        float(np.nansum(stays.clip(min=0)) / (end - start)),
        100 * float((ends > dues)[settled].mean()) if settled.any() else 0.0,
    ]
