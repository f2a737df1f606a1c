"""What to start now and what to expect, from the simulator's own dispatching."""

import time
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from dsevolve.service.events import Candidate, Decision, Start
from dsevolve.service.floor import Floor, Switch
from selector.planning import better_course
from sim.kernel import Simulation, arrays
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse
from sim.schedule import ScheduledOperation

LAST_RESORT = Candidate(rule="MWKR", text=CLASSICAL["MWKR"], idea="Most work left first.")


class Outlook(NamedTuple):
    """The starts of this instant, in order, and the expected future run to its end."""

    start_now: list[Start]
    end: Simulation


@lru_cache(maxsize=512)
def compiled(text: str) -> CompiledRule:
    """A rule that a decision names."""
    return compile_rules([parse(text)])[0]


def switch_to(serial: int, decision: Decision, turns: Sequence[Sequence[Any]] = ()) -> Switch:
    """A decision of the journal, ready to take effect."""
    return Switch(serial, decision, compiled(decision.text), turns)


def with_search(floor: Floor, switch: Switch, budget: float) -> Switch:
    """A decision that has used what is left of its budget, and has a plan if that is better."""
    began, forecast = time.perf_counter() - switch.decision.ms / 1000, floor.simulation.forecast()
    turns = floor.turns(better_course(forecast, switch.rule, began + budget))
    facts = {"searched": bool(turns), "ms": round(1000 * (time.perf_counter() - began), 3)}
    return switch._replace(decision=switch.decision.model_copy(update=facts), turns=turns)


def outlook(floor: Floor) -> Outlook | None:
    """What follows under the rule in force, or None if its score is not finite now."""
    assert floor.switch is not None
    forecast, rule = floor.simulation.forecast(), floor.switch.rule
    if forecast.call(arrays.DISPATCH, rule) == "failed":
        return None
    machines, names = forecast.state.machines, list(forecast.packed.positions)
    begun = np.flatnonzero(machines["job"] != floor.simulation.state.machines["job"])
    starts = []
    for position in begun[np.argsort(machines["turn"][begun])].tolist():
        job = machines[position]["job"]
        index = floor.number(job, forecast.state.jobs[job]["operation"] - 1)
        starts.append(Start(job=floor.jobs[job].id, index=index, machine=names[position]))
    if forecast.advance(rule, pause=False) == "failed":
        forecast.advance(compiled(LAST_RESORT.text), pause=False)
    return Outlook(starts, forecast)


def next_tick(floor: Floor) -> float | None:
    """When something could next start without any report."""
    machines, pending = floor.simulation.state.machines, floor.pending["time"][:1].tolist()
    if not pending and not floor.simulation.state.shop[0]["open_jobs"]:
        return None
    periods = machines["next_period"][machines["next_period"] < machines["end_period"]]
    openings = floor.simulation.packed.shop.periods["end"][periods].tolist()
    return min(pending + openings, default=None)


def expected_operations(floor: Floor, end: Simulation) -> list[ScheduledOperation]:
    """The floor's jobs as they have run and are expected to."""
    names = list(end.packed.positions)
    return end.operations_of([(job.id, job.done) for job in floor.jobs], names)
