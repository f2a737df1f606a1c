"""Two releases on a plant: their costs and late orders on its twin, and on its real weeks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from selector.deciding import Decider
from selector.evaluation.evidence import Evidence, percent_below
from selector.playing import run_under
from selector.policy import Policy, SelectorPolicy
from sim.kernel import Ledger, Stakes
from sim.model.objective import Objective
from sim.model.scenario import Scenario
from sim.native.records import Floats
from sim.twin import Drawn, Twin, begun

# The gain of a challenger that costs something, on a holder that costs nothing.
NO_COST_BEFORE = -100.0


class Tally(NamedTuple):
    """Of the orders that were open at a run's start or came later, but not of a replay's lead-in.

    An order is of that if it was due by the cut, or was placed by then and has no due date.
    """

    cost: float
    late: int


def tally(case: Scenario | Drawn, policy: Policy, objective: Objective) -> Tally:
    """Play a run to its end."""
    run = begun(case)
    start, jobs = run.now, Ledger(run)
    is_fixed = isinstance(policy, SelectorPolicy) and policy.keeps_to_one_rule
    if not (is_fixed and run.finish(next(policy.rank(run, "order")).rule)):
        run_under(case, run, Decider(policy, objective))
    ends = run.job_ends()
    ends[ends < start] = np.nan
    if isinstance(case, Drawn):
        ends[np.where(np.isfinite(jobs.dues), jobs.dues, jobs.arrivals) <= case.counts_from] = (
            np.nan
        )
    cost = Stakes.of(run, objective).charges.at(ends).sum()
    return Tally(float(cost), int(np.count_nonzero(ends > jobs.dues)))


def evidence_on(
    twin: Twin, drawn: Sequence[Sequence[Tally]], replayed: Sequence[Sequence[Tally]]
) -> Evidence:
    """Each run has the challenger's tally, and then the holder's. The twin gives their lengths."""
    record, start = twin.record, twin.starts[-1].now
    (ours, theirs), (late, late_before) = np.transpose(drawn, (2, 1, 0))
    gain, low, high = _percent_below(ours, theirs)
    evidence = Evidence(
        scenarios=len(drawn),
        gain=gain,
        low=low,
        high=high,
        days=record.day and (twin.end_from(start) - start) / record.day,
        late=late.mean(),
        late_before=late_before.mean(),
    )
    if not replayed:
        return evidence
    (ours, theirs), (late, late_before) = np.transpose(replayed, (2, 1, 0))
    real = {
        "real_days": record.day and (record.last_order - record.cut) / record.day,
        "real_gain": _percent_below(ours, theirs)[0],
        "real_late": float(late.mean()),
        "real_late_before": float(late_before.mean()),
    }
    return evidence.model_copy(update=real)


def _percent_below(ours: Floats, theirs: Floats) -> tuple[float, float, float]:
    """Nothing can be gained on a holder that costs nothing."""
    if theirs.any():
        return percent_below(ours, theirs)
    loss = NO_COST_BEFORE if ours.any() else 0.0
    return loss, loss, loss
