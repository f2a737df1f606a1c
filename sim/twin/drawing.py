"""Runs of a plant's twin. They are the `Futures` of its decisions, with a longer memory."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from sim.errors import InputError, shown
from sim.kernel import Demand, Experience, Futures, Hazards, Ledger, OfficeHours, Simulation
from sim.model.scenario import Job, Scenario
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse
from sim.twin.record import PlantRecord

# Runs start from so many of the states that the plant has been in.
STARTS = 8
# A run gets so many jobs for each that is usually open, within these bounds. Any fewer, and the
# emptying of the shop at its end would decide which rule is best.
JOBS_PER_OPEN_JOB, FEWEST_JOBS, MOST_JOBS = 4, 300, 3000
# In each replay, times stray by this much more, so that no rule wins by one lucky sequence.
REPLAY_SPREAD = 0.02
# A replay starts so many times its own length before the cut. The state at the cut is of one rule's
# making, and would favour that rule.
LEAD_IN = 1.5


class Drawn(NamedTuple):
    """A run at its start. It stands wherever a build could have a scenario.

    Attributes:
        counts_from: the time before which a replay only fills the shop.
    """

    name: str
    origin: Simulation
    counts_from: float = -np.inf

    @property
    def order_count(self) -> int:
        """As a scenario's."""
        return Ledger(self.origin).order_count


def begun(case: Scenario | Drawn) -> Simulation:
    """A run of one's own, at the start."""
    return case.origin.copy() if isinstance(case, Drawn) else Simulation.begin(case)


class Twin:
    """Draws from a record up to its `cut`, and replays what came after.

    Args:
        rule: the text of the rule that takes the plant from its order book to its later states.

    Attributes:
        scenario: the record up to its cut, which is all that may be learned from.
    """

    def __init__(self, record: PlantRecord, rule: str) -> None:
        self.record, self.scenario = record, record.until(record.cut)
        self.name = record.scenario.name[:150]
        self._rules = compile_rules([parse(rule), parse(CLASSICAL["FIFO"])])

    @cached_property
    def starts(self) -> list[Simulation]:
        """The plant at some moments, of which the first and last bound what is learned from."""
        return list(self._states(_with_patterns(self.scenario), self._moments))

    @cached_property
    def _moments(self) -> list[float]:
        since = self.record.since
        arrivals = np.unique([job.arrival for job in self.scenario.jobs if job.arrival >= since])
        return list(np.unique(arrivals[np.linspace(0, len(arrivals) - 1, STARTS, dtype=int)]))

    def _states(self, scenario: Scenario, moments: Sequence[float]) -> Iterator[Simulation]:
        """Each moment is that of an order."""
        run = Simulation.begin(scenario)
        for moment in moments:
            while run.now < moment:
                self._advance(run)
            yield run.copy()

    def _advance(self, run: Simulation) -> None:
        next(rule for rule in self._rules if run.advance(rule) != "failed")

    @property
    def rule(self) -> CompiledRule:
        """The one that it was given."""
        return self._rules[0]

    @cached_property
    def hours(self) -> OfficeHours:
        """The working time in which orders come."""
        return Ledger(self.starts[0]).hours

    @cached_property
    def hazards(self) -> Hazards | None:
        """How work strays and machines break. A history in which nothing did has none."""
        last = self.starts[-1]
        strays = self.record.ends is not None or last.uncertainty() != (1.0, 0.0)
        is_exact = len(self.starts) == STARTS and not (strays or self.scenario.breakdowns)
        return None if is_exact else Hazards.seen(last)

    @cached_property
    def jobs_ahead(self) -> int:
        """About how many come in a run."""
        usually_open = np.mean([Ledger(start).open_count for start in self.starts])
        return int(np.clip(JOBS_PER_OPEN_JOB * usually_open, FEWEST_JOBS, MOST_JOBS))

    @cached_property
    def demands(self) -> list[Demand]:
        """The orders of all that is remembered, and then those of some stretches of it.

        So a plant that has had busy and quiet weeks has both in its twin.
        """
        jobs = self.scenario.jobs
        if self.scenario.order_rate == 0:
            return [Demand((), 0.0)]
        unstarted = self.scenario.model_copy(update={"jobs": tuple(map(_unstarted, jobs))})
        states = list(self._states(unstarted, self._moments))
        arrivals = Ledger(states[0]).arrivals
        counts = [int(((states[0].now < arrivals) & (arrivals <= s.now)).sum()) for s in states]
        stretch = FEWEST_JOBS // 2
        found = [Demand.seen(states[-1], self.hours, max(counts[-1], stretch))]
        if counts[-1] >= 2 * FEWEST_JOBS:
            found += [
                Demand.seen(state, self.hours, stretch)
                for state, count in zip(states, counts, strict=True)
                if count >= stretch
            ]
        if not found[0].sources:
            raise InputError(f"{shown(self.name)}: it has no work. Add jobs or remove it.")
        whole, book = np.arange(len(jobs)), np.flatnonzero(arrivals == 0)
        whole[book] = len(jobs) + np.arange(len(book))
        return [
            Demand(tuple(each._replace(jobs=whole[each.jobs]) for each in demand.sources), 0.0)
            for demand in found
        ]

    @cached_property
    def _futures(self) -> list[list[Futures]]:
        """By start, and then by demand."""
        return [
            [
                Futures(
                    start,
                    order_rate=self.scenario.order_rate,
                    forecast=forecast,
                    experience=Experience(demand, self.hazards),
                )
                for demand in self.demands
            ]
            for start in self.starts
            for forecast in [start.forecast()]
        ]

    @cached_property
    def working_span(self) -> float:
        """The working time for which orders come in a run."""
        demand = self.demands[0]
        rate = sum(each.rate * len(each.jobs) / len(each.products) for each in demand.sources)
        if rate and (told := self.scenario.order_rate):
            year = 364 * (self.record.day or 1 / told)
            rate *= told * year / (float(self.hours.reading_at(year)) or year) / demand.products
        if rate:
            return self.jobs_ahead / rate
        book = self.starts[0].forecast()
        book.finish(self._rules[1])
        return float(np.ptp(self.hours.reading_at([self.starts[0].now, book.makespan])))

    def end_from(self, start: float) -> float:
        """When the orders of a run that starts then stop coming."""
        return float(self.hours.moment_of(self.hours.reading_at(start) + self.working_span))

    def draw(self, rng: np.random.Generator, *, name: str) -> Drawn:
        """A run from one of the later `starts`. Half have the demand of just some stretch."""
        futures = self._futures[rng.integers(len(self.starts) // 2, len(self.starts))]
        chosen = futures[rng.integers(len(futures)) if rng.random() < 0.5 else 0]
        until = self.end_from(chosen.forecast.now)
        return Drawn(name, chosen.draw(int(rng.integers(2**62)), until, most_jobs=self._most_jobs))

    def retelling(self, number: int, until: float) -> Simulation:
        """A run over the same time as the record, from its first state."""
        most = self._most_jobs + 2 * len(self.record.scenario.jobs)
        return self._futures[0][0].draw(number, until, most_jobs=most)

    @property
    def _most_jobs(self) -> int:
        return 3 * self.jobs_ahead

    @cached_property
    def _before_cut(self) -> Simulation:
        record = self.record
        latest = record.cut - LEAD_IN * (record.last_order - record.cut)
        moment = max(each for each in self._moments if each <= max(latest, self._moments[0]))
        (state,) = self._states(record.until(record.now), [moment])
        return state

    @property
    def has_real_weeks(self) -> bool:
        """Whether any of the record was held out."""
        return self.record.cut < self.record.last_order

    def replay(self, number: int) -> Drawn:
        """The real orders and breakdowns after the cut, and those that led up to it."""
        state, rng = self._before_cut, np.random.default_rng(number)
        times = state.actual_times * rng.lognormal(0, REPLAY_SPREAD, len(state.actual_times))
        return Drawn(
            f"{self.name}-real-{number:03}", state.with_actual_times(times), self.record.cut
        )


def _unstarted(job: Job) -> Job:
    return job.model_copy(update={"done": 0, "running": None}) if job.in_progress else job


def _with_patterns(scenario: Scenario) -> Scenario:
    """With the book's jobs once more, whole, and arriving after every state that is looked at.

    New orders are copies of these, since a job that has been begun lacks its first steps.
    """
    never = 1 + 2 * max(job.arrival for job in scenario.jobs)
    patterns = tuple(
        _unstarted(job).model_copy(
            update={
                "id": f"{job.id}\n",  # No user's id has a line break.
                "arrival": never,
                "cancelled": None,
                "after": tuple(f"{name}\n" for name in job.after),
            }
        )
        for job in scenario.jobs
        if not job.arrival
    )
    return scenario.model_copy(update={"jobs": scenario.jobs + patterns})
