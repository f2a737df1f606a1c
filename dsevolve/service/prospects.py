"""Each job's prospects: when it should end, its chance of being on time, and what holds it up."""

from collections.abc import Callable

import numpy as np
from pydantic import BaseModel, Field

from dsevolve.service.moment import Moment
from sim.analysis.delays import Reason, delays
from sim.kernel import Futures
from sim.model.scenario import Scenario
from sim.model.schedule import GivenUp, Schedule
from sim.planning.giving_up import given_up
from sim.planning.trials import Plan

FUTURES, MAX_FUTURES = 100, 1_000
# Orders come and machines break for this many times as long as the plan lasts.
BEYOND_THE_PLAN = 2


class Wait(BaseModel):
    """Time that a job loses, in the past or as expected."""

    reason: Reason
    on: str = Field(description="The machine. For `crew` it is the pool, and for `part` the job.")
    time: float


class JobProspect(BaseModel):
    """A job that is cancelled before its last operation has no end, and is never late."""

    id: str
    due: float | None
    weight: float
    end: float | None = Field(description="As in the plan.")
    tardiness: float
    on_time: float = Field(description="The share of sampled futures in which it is not late.")
    p50: float | None = Field(description="It has ended by then in half of those futures.")
    p90: float | None = Field(description="The same for nine in ten.")
    given_up: GivenUp | None = Field(
        description="Under `on_time`, if it is late and waits for the sake of other jobs."
    )
    waits: list[Wait] = Field(description="Longest first.")


def prospects(
    moment: Moment,
    scenario: Scenario,
    plan: Schedule,
    futures: int = FUTURES,
    require_wanted: Callable[[], None] = lambda: None,
) -> list[JobProspect]:
    """Those of a scenario's jobs, given the moment's plan for them.

    Args:
        require_wanted: called before each future. It may end the work by raising.
    """
    state = moment.timeline.head
    lost = delays(scenario, plan, state.restated_at())
    assert state.switch is not None
    until = state.now + BEYOND_THE_PLAN * (plan.makespan - state.now)
    run = state.simulation
    ahead = Futures(run, running=True, order_rate=state.setting.order_rate, forecast=run.expected())
    samples = ahead.ends(
        state.switch.rule, futures=futures, until=until, before_each=require_wanted
    )
    samples = np.sort(samples[~np.isnan(samples).all(axis=1)], axis=0)
    ends = {(entry.job, entry.index): entry.end for entry in plan.operations}
    expected, ids = run.expected(), list(state.indices)
    in_force = Plan(state.switch.rule, state.guidance())
    sacrificed = {each.job: each for each in given_up(expected, ids, in_force, moment.objective)}
    found = []
    for job in scenario.jobs:
        end = ends.get((job.id, len(job.operations) - 1))
        own = samples[:, state.indices[job.id]] if job.id in state.indices else samples[:0]
        own = own if len(own) else np.array([end or 0.0])
        due = job.due if end is not None and job.due is not None else np.inf
        p50, p90 = (None if end is None else own[(len(own) * n - 1) // 100] for n in (50, 90))
        found.append(
            JobProspect(
                id=job.id,
                due=job.due,
                weight=job.weight,
                end=end,
                tardiness=max(0.0, (end or 0.0) - due),
                on_time=1.0 if end is None else own.searchsorted(due, side="right") / len(own),
                p50=p50,
                p90=p90,
                given_up=sacrificed.get(job.id),
                waits=[Wait(**delay._asdict()) for delay in lost[job.id]],
            )
        )
    return found
