"""What to start now and what to expect, from the simulator's own dispatching."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from dsevolve.service.events import Candidate, Decision, Start
from dsevolve.service.live_state import LiveState, Switch
from selector.deciding import Carried
from sim.kernel import Simulation
from sim.model.schedule import ScheduledOperation
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse

LAST_RESORT = Candidate(rule="MWKR", text=CLASSICAL["MWKR"], idea="Most work left first.")


class Outlook(NamedTuple):
    """The starts of this instant, in order, and the expected future run to its end."""

    start_now: list[Start]
    end: Simulation


@lru_cache(maxsize=512)
def compiled(text: str) -> CompiledRule:
    """A rule that a decision names."""
    return compile_rules([parse(text)])[0]


def switch_to(
    serial: int,
    decision: Decision,
    sequence: Sequence[Sequence[Any]] = (),
    carried: Sequence[Any] = (),
) -> Switch:
    """A decision of the journal, ready to take effect."""
    return Switch(serial, decision, compiled(decision.text), sequence, Carried(*carried))


def outlook(state: LiveState) -> Outlook | None:
    """What follows under the rule in force, or None if its score is not finite now."""
    assert state.switch is not None
    rule = state.switch.rule
    if (advised := state.simulation.advised_starts(rule)) is None:
        return None
    rows, forecast = advised
    names = list(state.simulation.machine_positions)
    starts = [
        Start(job=state.jobs[job].id, index=state.jobs[job].done + step, machine=names[machine])
        for job, step, machine in rows
    ]
    if forecast.advance(rule, pause=False) == "failed":
        forecast.advance(compiled(LAST_RESORT.text), pause=False)
    return Outlook(starts, forecast)


def expected_operations(state: LiveState, end: Simulation) -> list[ScheduledOperation]:
    """The operations of the state's jobs: as they ran if finished, and otherwise as expected."""
    names = list(state.simulation.machine_positions)
    operations = end.operations_of([(job.id, job.done) for job in state.jobs], names)
    if earlier := [
        ScheduledOperation(job=job, index=index, machine=machine, start=start, end=end)
        for job, rows in state.earlier_work.items()
        for index, machine, start, end in rows
    ]:
        operations = sorted(earlier + operations, key=lambda o: (state.indices[o.job], o.index))
    return operations
