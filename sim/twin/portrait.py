"""A plant in words, for a language model: what it is like, and where its present rule loses.

It gives figures alone. No name of a machine, part, order or customer is in it.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from sim.kernel import Ledger, Simulation, Stakes
from sim.model.objective import Objective
from sim.model.scenario import Scenario
from sim.native.records import Floats, Ints
from sim.twin.drawing import Twin

RUNS, BOTTLENECKS = 6, 4


def portrait(twin: Twin, objective: Objective) -> str:
    """Three paragraphs, from a few runs of the twin under its rule."""
    rng = np.random.default_rng(0)
    runs = [twin.draw(rng, name=twin.name).origin for _ in range(RUNS)]
    starts = [run.now for run in runs]
    for run in runs:
        run.finish(twin.rule)
    ordered = [np.flatnonzero(Ledger(r).arrivals >= t) for r, t in zip(runs, starts, strict=True)]
    costs = [Stakes.of(run, objective).charges.at(run.job_ends()) for run in runs]
    paragraphs = (
        _plant(twin, runs, ordered),
        _bottlenecks(twin, runs, starts, ordered, costs),
        _losses(runs, ordered, costs),
    )
    return "\n\n".join("\n".join(lines) for lines in paragraphs)


def _of(runs: Sequence[Simulation], jobs: Sequence[Ints], figure: str) -> Floats:
    pairs = zip(runs, jobs, strict=True)
    return np.concatenate([getattr(Ledger(run), figure)[own] for run, own in pairs])


def _span(values: Floats) -> str:
    return " to ".join(f"{each:.3g}" for each in np.quantile(values, [0.1, 0.9]))


def _allowances(runs: Sequence[Simulation], ordered: Sequence[Ints]) -> Floats:
    """Each job's promised time over its work."""
    leads = _of(runs, ordered, "dues") - _of(runs, ordered, "arrivals")
    return np.asarray(leads / _of(runs, ordered, "works").clip(min=1e-9))


def _plant(twin: Twin, runs: Sequence[Simulation], ordered: Sequence[Ints]) -> Iterator[str]:
    shop = twin.scenario
    steps = [step for job in shop.jobs for step in job.operations]
    usually_open = np.mean([Ledger(start).open_count for start in twin.starts])
    yield "The rule is for one plant alone. Ranges hold four jobs in five."
    yield (
        f"- It has {len(shop.machines)} machines and about {usually_open:.0f} open jobs. A job has "
        f"{_span(np.array([len(job.operations) for job in shop.jobs]))} operations, each taking "
        f"{_span(np.array([step.mean_time for step in steps]))} units of time on one of "
        f"{np.mean([len(step.times) for step in steps]):.1f} machines on average."
    )
    yield f"- A job weighs {_span(_of(runs, ordered, 'weights'))}."
    if np.isfinite(allowances := _allowances(runs, ordered)).any():
        yield f"- It is due after {_span(allowances[np.isfinite(allowances)])} times its work."
    if hazards := twin.hazards:
        yield (
            f"- Work takes {hazards.pace:.2f} of its planned time, give or take "
            f"{hazards.spread:.0%}, and a machine is broken down for "
            f"{hazards.repair / (hazards.repair + hazards.time_to_failure):.1%} of the time."
        )
    yield from (f"- {sentence}" for has, sentence in _constraints(shop) if has)


def _constraints(shop: Scenario) -> list[tuple[object, str]]:
    return [
        (
            shop.has_shifts or any(machine.closed for machine in shop.machines),
            "Machines close at times, so working_slack is truer than slack.",
        ),
        (
            any(machine.changeover for machine in shop.machines),
            "Some machines lose time when the family changes: see changeover and family_queue.",
        ),
        (shop.resources, "Some work needs people or tools from pools: see pool_wait."),
        (any(job.after for job in shop.jobs), "Some jobs wait for their parts: see sibling_lag."),
        (
            any(machine.batch_capacity for machine in shop.machines),
            "Some machines run loads. An operation that starts takes along the ready ones of its "
            "family, best score first, until the load is full: see fill, load_mates, joining and "
            "join_in. A score of 1e20 or more makes a load wait for more.",
        ),
        (shop.materials, "Some work waits for material: see material_in and material_cover."),
        (
            True,
            "If a rule reads comes_in, a machine stays idle for a job that is about to come from "
            "another and scores better than all that are ready.",
        ),
    ]


def _bottlenecks(
    twin: Twin,
    runs: Sequence[Simulation],
    starts: Sequence[float],
    ordered: Sequence[Ints],
    costs: Sequence[Floats],
) -> Iterator[str]:
    ledgers = list(map(Ledger, runs))
    periods = zip(ledgers, ordered, starts, strict=True)
    loads = np.mean([own.loads(jobs, t, twin.end_from(t)) for own, jobs, t in periods], axis=0)
    changing = np.mean([own.changing for own in ledgers], axis=0)
    stood = np.sum(
        [own.queueing(np.flatnonzero(cost)) for own, cost in zip(ledgers, costs, strict=True)], 0
    )
    yield "Its bottlenecks, with their loads before changeovers:"
    for index in np.argsort(-stood - loads, kind="stable")[:BOTTLENECKS]:
        capacity = twin.scenario.machines[index].batch_capacity
        yield (
            f"- A machine{f' that runs loads of {capacity:g}' if capacity else ''} at "
            f"{loads[index]:.0%}, which spends {changing[index]:.0%} of its busy time on "
            f"changeovers. Jobs that cost anything do {stood[index] / (stood.sum() or 1):.0%} of "
            "their queueing there."
        )


def _losses(
    runs: Sequence[Simulation], ordered: Sequence[Ints], costs: Sequence[Floats]
) -> Iterator[str]:
    cost = np.concatenate([own[jobs] for own, jobs in zip(costs, ordered, strict=True)])
    if not cost.any():
        yield "Under the rule in use, no new job costs anything."
        return
    yield f"Where the rule in use loses: {np.mean(cost > 0):.0%} of new jobs cost something."
    for name, values in (
        ("the least time for their work", -_allowances(runs, ordered)),
        ("the most work", _of(runs, ordered, "works")),
        ("the most weight", _of(runs, ordered, "weights")),
    ):
        if (top := values > np.quantile(values, 0.75, method="lower")).any():
            share = cost[top].sum() / cost.sum()
            yield f"- The {top.mean():.0%} of jobs with {name} bring {share:.0%} of the cost."
