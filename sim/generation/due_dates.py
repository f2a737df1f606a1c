"""Weights and due dates for generated jobs, where the plant's own tables give none."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from sim.generation.generator import Skeleton
from sim.model.scenario import Job, Scenario

WEIGHTS, WEIGHT_CHANCES = (1.0, 2.0, 4.0), (0.2, 0.6, 0.2)
RUSH_WEIGHT = 8.0  # Four times the usual weight, as for the priority `rush` in a table.


class Terms(NamedTuple):
    """How a scenario's customers order.

    A job is due at its arrival, plus `work_factor` times its mean work, plus a uniform draw from 0
    to `allowance` times the backlog.
    """

    allowance: float
    work_factor: float = 1.0
    undated: float = 0.0  # The chance that a job has no due date.
    weighted: bool = True


def standard_terms(rng: np.random.Generator) -> Terms:
    """Those of the held-out scenarios."""
    return Terms(allowance=rng.uniform(0.3, 1.2))


def training_terms(rng: np.random.Generator) -> Terms:
    """Half of the time the standard ones, and else anything from tight to loose."""
    if rng.random() < 0.5:
        return standard_terms(rng)
    return Terms(
        allowance=rng.uniform(0, 1.8),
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
    """A generated scenario with drawn weights and due dates, unless its skeleton has its own."""
    own, jobs = skeleton.scenario, scenario.jobs
    changes: list[dict[str, float]] = [{} for _ in jobs]
    weights = drawn_weights(rng, len(jobs))
    # A plant that gives due dates and no weights counts all its orders alike.
    if terms.weighted and not own.has_due_dates and all(job.weight == 1 for job in own.jobs):
        changes = [{"weight": weight} for weight in weights]
    if not own.has_due_dates:
        dated = rng.random(len(jobs)) >= terms.undated
        dated[0] = True
        for change, due, wanted in zip(
            changes, _dues(jobs, skeleton, terms, rng), dated, strict=True
        ):
            change |= {"due": due} if wanted else {}
    changed = (job.model_copy(update=change) for job, change in zip(jobs, changes, strict=True))
    return scenario.model_copy(update={"jobs": tuple(changed)})


def with_rush_order(scenario: Scenario) -> Scenario:
    """One more job, `RUSH`, like the first. It comes halfway, and has little slack."""
    like, arrival = scenario.jobs[0], scenario.jobs[-1].arrival / 2
    due = arrival + 1.5 * sum(operation.mean_time for operation in like.operations)
    changes = {
        "id": "RUSH",
        "arrival": round(arrival, 1),
        "due": round(due, 1),
        "weight": RUSH_WEIGHT,
    }
    return scenario.model_copy(update={"jobs": (*scenario.jobs, like.model_copy(update=changes))})


def _dues(
    jobs: Sequence[Job], skeleton: Skeleton, terms: Terms, rng: np.random.Generator
) -> list[float]:
    """For jobs in order of arrival. The backlog grows with each order, and runs down in between."""
    per_job = skeleton.load / skeleton.size
    # Elapsed time for a unit of work, which is above 1 where machines close.
    slowdown = skeleton.elapsed(per_job * len(jobs)) / (per_job * len(jobs))
    dues, backlog, last = [], 0.0, 0.0
    for arrival, group in groupby(jobs, key=lambda job: job.arrival):
        order = list(group)
        backlog = max(0.0, backlog - (arrival - last) / slowdown) + per_job * len(order)
        last = arrival
        for job in order:
            work = sum(operation.mean_time for operation in job.operations)
            lead = terms.work_factor * work + rng.uniform(0, terms.allowance) * backlog
            dues.append(float(f"{arrival + slowdown * lead:.6g}"))
    return dues
