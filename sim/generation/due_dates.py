"""Weights and due dates for generated jobs, where the plant's own tables give none."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sim.analysis.paths import lead_times
from sim.generation.generator import Skeleton
from sim.model.scenario import Job, Scenario

WEIGHTS, WEIGHT_CHANCES = (1.0, 2.0, 4.0), (0.2, 0.6, 0.2)
RUSH_FACTOR = 4.0  # Times the usual weight, as for the priority `rush` in a table.


class Terms(NamedTuple):
    """How a scenario's customers order.

    A job is due at its arrival, plus `work_factor` times its longest path, plus the backlog times a
    uniform draw from `least_allowance` to `allowance`. A rush order is heavier, and is due after
    little more than its work.
    """

    allowance: float
    least_allowance: float = 0.0
    work_factor: float = 1.0
    rushed: float = 0.0  # The chance that a job is a rush order.
    undated: float = 0.0  # The chance that a job has no due date.
    weighted: bool = True


def standard_terms(rng: np.random.Generator) -> Terms:
    """Those of the held-out scenarios."""
    return Terms(allowance=rng.uniform(0.3, 1.2))


def training_terms(rng: np.random.Generator) -> Terms:
    """Half of the time the standard ones, and else anything from tight to loose."""
    if rng.random() < 0.5:
        return standard_terms(rng)
    allowance = rng.uniform(0, 2)
    return Terms(
        allowance=allowance,
        least_allowance=allowance * rng.uniform(0, 0.7),
        rushed=0.08 if rng.random() < 0.6 else 0.0,
        work_factor=rng.uniform(1, 1.6),
        undated=rng.uniform(0.1, 0.5) if rng.random() < 0.4 else 0.0,
        weighted=rng.random() < 0.7,
    )


def drawn_weights(rng: np.random.Generator, count: int) -> list[float]:
    """Weights of 1, 2 and 4, of which 2 is the usual one."""
    return list(rng.choice(WEIGHTS, count, p=WEIGHT_CHANCES).tolist())


def with_due_dates(
    scenario: Scenario, skeleton: Skeleton, terms: Terms, rng: np.random.Generator
) -> Scenario:
    """A generated scenario with drawn weights and due dates, unless its skeleton has its own.

    A part gets neither, since it inherits them.
    """
    own, parts = skeleton.scenario, {name for job in scenario.jobs for name in job.after}
    jobs = [job for job in scenario.jobs if job.id not in parts]
    # A plant that gives due dates and no weights counts all its orders alike.
    if own.has_due_dates:
        return scenario
    count = len(jobs)
    weights = drawn_weights(rng, count) if terms.weighted else [1.0] * count
    dated, rushed = rng.random(count) >= terms.undated, rng.random(count) < terms.rushed
    dated[0] = True
    dues = _dues(jobs, lead_times(scenario.jobs), skeleton, terms, rushed.tolist(), rng)
    changes: list[dict[str, float]] = [
        {"due": due} if dated[n] else {} for n, due in enumerate(dues)
    ]
    if all(job.weight == 1 for job in own.jobs):
        for change, weight, is_rush in zip(changes, weights, rushed & dated, strict=True):
            change["weight"] = weight * (RUSH_FACTOR if is_rush else 1)
    changed = {j.id: j.model_copy(update=change) for j, change in zip(jobs, changes, strict=True)}
    return scenario.model_copy(update={"jobs": tuple(changed.get(j.id, j) for j in scenario.jobs)})


def dated_by_opening_jobs(scenario: Scenario, terms: Terms, rng: np.random.Generator) -> Scenario:
    """As `with_due_dates`, where the jobs of time 0 have to stand in for a skeleton."""
    opening = tuple(job for job in scenario.jobs if job.arrival == 0)
    skeleton = Skeleton(scenario.model_copy(update={"jobs": opening}))
    return with_due_dates(scenario, skeleton, terms, rng)


def with_rush_order(scenario: Scenario) -> Scenario:
    """One more job, `RUSH`, like the first. It comes halfway, and has little slack."""
    like, arrival = scenario.jobs[0], scenario.jobs[-1].arrival / 2
    due = arrival + 1.5 * sum(operation.mean_time for operation in like.operations)
    changes = {
        "id": "RUSH",
        "arrival": round(arrival, 1),
        "due": round(due, 1),
        "weight": RUSH_FACTOR * WEIGHTS[1],
    }
    return scenario.model_copy(update={"jobs": (*scenario.jobs, like.model_copy(update=changes))})


def _dues(
    jobs: Sequence[Job],
    works: dict[str, float],
    skeleton: Skeleton,
    terms: Terms,
    rushed: Sequence[bool],
    rng: np.random.Generator,
) -> list[float]:
    """For jobs in order of arrival. The backlog grows with each order, and runs down in between."""
    parts = {name for job in skeleton.scenario.jobs for name in job.after}
    sold = (len(skeleton.scenario.jobs) - len(parts)) / len(skeleton.templates)  # For each product.
    per_job = skeleton.load / skeleton.size / sold
    # Elapsed time for a unit of work, which is above 1 where machines close.
    slowdown = skeleton.elapsed(per_job * len(jobs)) / (per_job * len(jobs))
    dues: list[float] = []
    backlog = last = 0.0
    for arrival, group in groupby(jobs, key=lambda job: job.arrival):
        order = list(group)
        backlog = max(0.0, backlog - (arrival - last) / slowdown) + per_job * len(order)
        last = arrival
        for job in order:
            work = works[job.id]
            lead = (
                terms.work_factor * work
                + rng.uniform(terms.least_allowance, terms.allowance) * backlog
            )
            if rushed[len(dues)]:
                lead = rng.uniform(1, 1.8) * work
            dues.append(float(f"{arrival + slowdown * lead:.6g}"))
    return dues
