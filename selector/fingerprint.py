"""A state as numbers that depend on neither the shop's size nor its units of time and weight."""

from functools import cache
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray

from sim.kernel import Observation, Probe, Simulation
from sim.model.objective import MAKESPAN, Objective
from sim.rules.classical import NAMED_RULES
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse

Floats = NDArray[np.float64]
Occasion = Literal["initial", "progress", "order", "breakdown"]
OCCASIONS: tuple[Occasion, ...] = get_args(Occasion)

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
        "span": "the time to finish against the largest load",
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
# Only for objectives that are sums over jobs. Shares are of the ready jobs.
ORDERS = {
    "weight_variation": "variation of the weights",
    "dated": "share with a due date",
    "doomed": "share whose slack is negative",
    "tightness": "mean of their time until due, against the largest load",
    "due_variation": "variation of that time",
    "room": "mean of their slack against their work left",
    "trickle": "distinct arrivals against their number: 1 in a stream, small after a large order",
    "age": "their mean age against the largest load",
    "first_late": "under the first probe, the share of weight that ends late",
    "first_tardiness": "under it, weighted tardiness against weighted time to finish",
    "second_late": "the same under the second probe",
    "second_tardiness": "the same under the second probe",
}
# For every objective, after all the others.
WORKSHOP = {
    "assemblies": "share of the open jobs that wait for other jobs",
    "waits": "the waits of unstarted operations, against their work",
    "pools": "the largest load on a unit of any pool, against the largest on a machine",
}
# After those. Most are of the shop itself, so that they hold while it is all but empty.
CONSTRAINTS = {
    "loads": "machines that run loads, against a twentieth of all",
    "outside": "outside machines, against a twentieth of all",
    "special_steps": "share of the open jobs' operations that have a size, send pieces ahead, are "
    "unbroken or use material",
    "shortage": "1 if the known work uses more of any material than is on hand",
    "route_length": "an open job's mean number of operations, against the machines in use",
}
_FEW_MACHINES = 0.05
FEATURES = STRUCTURE | PROBES | DIFFERENCES | PLANT


def feature_names(objective: Objective) -> list[str]:
    """The features of an objective's fingerprints. Its own probes stand in for SPT and LPT."""
    return [*FEATURES, *(ORDERS if objective.is_sum else ()), *WORKSHOP, *CONSTRAINTS]


def fingerprint(forecast: Simulation, objective: Objective = MAKESPAN) -> Floats:
    """(features,) a state, as `feature_names` lists. All are 0 when no known work is left to start.

    Args:
        forecast: from `Simulation.forecast`, so that the probes cannot see the future.
    """
    seen = forecast.observe()
    if seen.unstarted == 0:
        return np.zeros(len(feature_names(objective)))
    largest_load = float(seen.load.max(initial=0.0))
    first, second = (forecast.probe(rule) for rule in _probe_rules(objective))
    return np.array(
        [
            *_structure(seen, largest_load),
            *(
                feature
                for probe in (first, second)
                for feature in (
                    _against(probe.span, largest_load),
                    _utilisation(probe),
                    _flow(probe),
                )
            ),
            _ratio(second.span - first.span, first.span),
            _utilisation(second) - _utilisation(first),
            _flow(second) - _flow(first),
            np.count_nonzero(first.routing != second.routing) / seen.unstarted,
            _ratio(first.changing, first.worked.sum()),
            _ratio(forecast.closed_time(first.span), first.span * len(seen.load)),
            *(_orders(seen, largest_load, first, second) if objective.is_sum else ()),
            *_workshop(seen),
            *_constraints(forecast, seen),
        ]
    )


def _workshop(seen: Observation) -> list[float]:
    """The features of `WORKSHOP`, in its order."""
    work = float(seen.kind_counts @ seen.kind_mean_pt) if seen.waits else 0.0
    return [
        _ratio(seen.blocked_jobs, seen.open_jobs),
        _against(seen.waits, work),
        _against(seen.pool_load, seen.load.max(initial=0.0)) if seen.pool_load else 0.0,
    ]


def _constraints(forecast: Simulation, seen: Observation) -> list[float]:
    """The features of `CONSTRAINTS`, in its order."""
    has = forecast.traits()
    return [
        _against(has.load_machines, _FEW_MACHINES * has.machines),
        _against(has.outside_machines, _FEW_MACHINES * has.machines),
        _ratio(has.special_operations, has.operations),
        float(forecast.lacks_stock),
        _against(has.operations, has.jobs * len(seen.load)),
    ]


@cache
def _probe_rules(objective: Objective) -> list[CompiledRule]:
    return compile_rules([parse(NAMED_RULES[name]) for name in objective.probes])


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


def _structure(seen: Observation, largest_load: float) -> list[float]:
    """The features of `STRUCTURE`, in its order."""
    counts, machines = seen.kind_counts, len(seen.load)
    return [
        _ratio(int(counts @ seen.kind_options) / seen.unstarted, machines),
        _variation(seen.kind_mean_pt, counts),
        1 - _ratio((counts * seen.kind_min_pt).sum(), (counts * seen.kind_mean_pt).sum()),
        _variation(seen.load),
        _against(seen.open_jobs, 4 * machines),
        _against(seen.unstarted, 5 * seen.open_jobs),
        _ratio(seen.busy.sum(), machines),
        _against(seen.outages.max(initial=0.0), largest_load),
        _against(seen.started, seen.unstarted),
        _against(seen.work_left.max(initial=0.0), largest_load),
        _variation(seen.work_left),
        _variation(seen.queue_work),
    ]


def _utilisation(probe: Probe) -> float:
    return min(1.0, _ratio(probe.worked.sum(), probe.span * len(probe.worked)))


def _flow(probe: Probe) -> float:
    return _ratio(probe.job_spans.sum(), probe.span * len(probe.job_spans))


def _orders(seen: Observation, largest_load: float, *probes: Probe) -> list[float]:
    """The features of `ORDERS`, in its order."""
    ready, dated = len(seen.weights), np.isfinite(seen.due_in)
    due_in, work_left = seen.due_in[dated].clip(min=0), seen.work_left[dated]
    slack = (due_in - work_left).clip(min=0)
    features = [
        _variation(seen.weights),
        _ratio(len(due_in), ready),
        _ratio(int((due_in < work_left).sum()), ready),
        _mean_against(due_in, largest_load),
        _variation(due_in),
        _mean_against(slack, work_left),
        _ratio(len(set(seen.ages.tolist())), ready),
        _mean_against(seen.ages, largest_load),
    ]
    for probe in probes:
        weights, tardiness = probe.job_weights, probe.job_tardiness
        features += [
            _ratio(weights[tardiness > 0].sum(), weights.sum()),
            _against((weights * tardiness).sum(), (weights * probe.job_spans).sum()),
        ]
    return features


def _mean_against(values: Floats, others: Floats | float) -> float:
    totals = values + others
    return _ratio((values / np.where(totals > 0, totals, 1)).sum(), len(values))
