"""A state as 24 numbers that depend on neither the shop's size nor its unit of time."""

from collections import Counter
from functools import cache
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from sim.kernel import Simulation
from sim.periods import time_inside
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse

Floats = NDArray[np.float64]
Event = Literal["initial", "progress", "order", "breakdown"]
EVENTS: tuple[Event, ...] = get_args(Event)

STRUCTURE = {
    "flexibility": "mean share of the machines in use that an unstarted operation can run on",
    "time_variation": "variation of mean_pt over unstarted operations",
    "speed_spread": "1 less the ratio of their fastest to their mean times",
    "load_variation": "variation of the machines' loads",
    "crowding": "open jobs against machines in use",
    "depth": "unstarted operations against open jobs",
    "busy": "share of the machines in use that are busy",
    "outage": "the longest wait for a repair, against the largest load",
    "progress": "operations started against those unstarted",
    "criticality": "the most work left in a ready job, against the largest load",
    "job_variation": "variation of work_left over ready jobs",
    "queue_variation": "variation of the machines' queue_work",
}
PROBES = {
    f"{rule}_{name}": f"under {rule.upper()}, {meaning}"
    for rule in ("spt", "lpt")
    for name, meaning in {
        "stretch": "the time to finish against the largest load",
        "utilisation": "the machines' mean share of that time spent working",
        "flow": "the jobs' mean share of that time spent unfinished",
    }.items()
}
DIFFERENCES = {
    "makespan_gap": "LPT's time to finish less SPT's, over SPT's",
    "utilisation_gap": "LPT's utilisation less SPT's",
    "flow_gap": "LPT's flow less SPT's",
    "routing_gap": "share of unstarted operations that the probes put on different machines",
}
# Not in the paper. New features go last, since an older selector reads only as many as it knows.
PLANT = {
    "changeovers": "under SPT, the share of working time spent on changeovers",
    "closures": "under SPT, the share of the time to finish for which machines in use are closed",
}
FEATURES = STRUCTURE | PROBES | DIFFERENCES | PLANT


class _Probe(NamedTuple):
    span: float
    utilisation: float
    flow: float
    routing: NDArray[np.int64]
    changeovers: float


def fingerprint(forecast: Simulation) -> Floats:
    """(24,) the `FEATURES` of a state. All are 0 when no known work is left to start.

    Args:
        forecast: from `Simulation.forecast`, so that the probes cannot see the future.
    """
    state = forecast.state
    if state.shop[0]["unstarted"] == 0:
        return np.zeros(len(FEATURES))
    in_use = (state.machines["load"] > 0) | (state.machines["queue_length"] > 0)
    in_use |= state.machines["job"] >= 0
    largest_load = float(state.machines["load"].max())
    spt, lpt = (_probe(forecast, rule, in_use) for rule in _probe_rules())
    return np.array(
        [
            *_structure(forecast, in_use, largest_load),
            *(
                x
                for p in (spt, lpt)
                for x in (_against(p.span, largest_load), p.utilisation, p.flow)
            ),
            _ratio(lpt.span - spt.span, spt.span),
            lpt.utilisation - spt.utilisation,
            lpt.flow - spt.flow,
            np.count_nonzero(spt.routing != lpt.routing) / state.shop[0]["unstarted"],
            spt.changeovers,
            _closures(forecast, in_use, spt.span),
        ]
    )


@cache
def _probe_rules() -> list[CompiledRule]:
    return compile_rules([parse(CLASSICAL["SPT"]), parse(CLASSICAL["LPT"])])


def _ratio(a: float, b: float) -> float:
    return a / b if b else 0.0


def _against(a: float, b: float) -> float:
    """Rises from 0 to 1 with a / b, so that a far larger shop stays in the range trained on."""
    return _ratio(a, a + b)


def _variation(values: Floats, weights: NDArray[np.int64] | None = None) -> float:
    if not len(values):
        return 0.0
    shares = np.ones(len(values)) if weights is None else weights.astype(np.float64)
    shares /= shares.sum()
    mean = float((values * shares).sum())
    return _against(float(((values - mean) ** 2 * shares).sum()) ** 0.5, mean)


def _structure(forecast: Simulation, in_use: NDArray[np.bool_], largest_load: float) -> list[float]:
    state, totals = forecast.state, forecast.state.shop[0]
    present = state.unstarted > 0
    kinds, counts = forecast.packed.shop.kinds[present], state.unstarted[present]
    machines = state.machines[in_use]
    work_left = state.jobs["work_left"][state.ready[: totals["ready"]]]
    options = counts @ (kinds["end_pair"] - kinds["first_pair"]) / totals["unstarted"]
    outages = np.abs(machines["back_at"][machines["down"]] - totals["now"])
    return [
        _ratio(options, len(machines)),
        _variation(kinds["mean_pt"], counts),
        1 - _ratio((counts * kinds["min_pt"]).sum(), (counts * kinds["mean_pt"]).sum()),
        _variation(machines["load"]),
        _against(totals["open_jobs"], 4 * len(machines)),
        _against(totals["unstarted"], 5 * totals["open_jobs"]),
        _ratio(machines["busy"].sum(), len(machines)),
        _against(outages.max(initial=0.0), largest_load),
        _against(totals["started"], totals["unstarted"]),
        _against(work_left.max(initial=0.0), largest_load),
        _variation(work_left),
        _variation(machines["queue_work"]),
    ]


def _probe(forecast: Simulation, rule: CompiledRule, in_use: NDArray[np.bool_]) -> _Probe:
    run, now, before = forecast.copy(), forecast.now, forecast.state
    run.advance(rule, pause=False)
    after, span = run.state, run.makespan - now
    moved = after.jobs["operation"] > before.jobs["operation"]
    ends = after.placements["end"][after.jobs["operation"][moved] - 1]
    worked = (after.machines["work_done"] - before.machines["work_done"])[in_use]
    return _Probe(
        span,
        min(1.0, _ratio(worked.sum(), span * len(worked))),
        _ratio((ends - now).sum(), span * len(ends)),
        after.placements["machine"],
        _ratio((after.machines["changing"] - before.machines["changing"]).sum(), worked.sum()),
    )


def _closures(forecast: Simulation, in_use: NDArray[np.bool_], span: float) -> float:
    periods, now = forecast.packed.shop.periods.view(np.float64).reshape(-1, 2), forecast.now
    if not len(periods):
        return 0.0
    machines, closed = forecast.state.machines[in_use], 0.0
    for (first, end), count in Counter(machines[["next_period", "end_period"]].tolist()).items():
        ahead = periods[first:end]
        closed += count * time_inside(
            ahead[: ahead[:, 0].searchsorted(now + span)], now, now + span
        )
    return _ratio(closed, span * len(machines))
