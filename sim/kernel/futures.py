"""What may happen from now on: work strays, machines break and orders come.

Look-ahead, chances and quotes all draw their futures here. They are drawn from the past alone.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from sim.kernel.copying import Copier
from sim.kernel.demand import Demand, recent_jobs
from sim.kernel.hazards import Hazards
from sim.kernel.office_hours import OfficeHours
from sim.kernel.simulation import Simulation
from sim.native.records import Floats, ranges
from sim.native.threads import available_cores, on_threads
from sim.rules.compiler import CompiledRule

# Unless told otherwise, a future gets at most this many jobs for each open one, and so many more.
_JOBS_PER_OPEN_JOB, _FURTHER_JOBS = 3, 200


class Experience(NamedTuple):
    """What a shop has shown of its orders, as jobs of the run in hand, and of its floor."""

    demand: Demand
    hazards: Hazards | None


class Futures:
    """The futures of a run at its present instant. The run must not move while they are drawn.

    A run that is not known to be `running` expects no orders until one has come after time 0, and
    nothing to go wrong until something has.

    Args:
        running: whether it is a real shop that is at work.
        order_rate: the products to be ordered in a unit of elapsed time, or 0 if none will be. By
            default it is the rate that the shop has seen.
        forecast: the run as expected, which the futures start from. By default it is its
            `forecast()`.
        experience: what to draw from, in place of the run's own recent past.

    Examples:
        >>> futures = Futures(simulation)
        >>> outcomes = roll_out([futures.draw(number, until=900) for number in range(8)], rules)
    """

    def __init__(
        self,
        run: Simulation,
        *,
        running: bool = False,
        order_rate: float | None = None,
        forecast: Simulation | None = None,
        experience: Experience | None = None,
    ) -> None:
        self._experience = experience
        self._run, self._running, self._order_rate = run, running, order_rate
        self.forecast = forecast or run.forecast()

    @cached_property
    def hazards(self) -> Hazards | None:
        """How work strays and machines break in them, if they do."""
        if self._experience:
            return self._experience.hazards
        run = self._run
        has_broken = run.repairs[0] or run.state.machines["down"].any()
        if self._running or has_broken or run.uncertainty() != (1.0, 0.0):
            return Hazards.seen(run)
        return None

    @property
    def expects_orders(self) -> bool:
        """Whether any may come in them."""
        return bool(self._demand.sources)

    @property
    def are_certain(self) -> bool:
        """Whether they are all the forecast."""
        return not (self.hazards or self.expects_orders)

    @cached_property
    def _hours(self) -> OfficeHours:
        return OfficeHours.commonest(self._run.packed.shop, self._run.state)

    @cached_property
    def _demand(self) -> Demand:
        if self._experience:
            return self._experience.demand
        run = self._run
        has_had_orders = run.packed.shop.jobs["arrival"][recent_jobs(run)].any()
        if self._order_rate == 0 or not (self._running or has_had_orders):
            return Demand((), 0.0)
        return Demand.seen(run, self._hours)

    @cached_property
    def _copier(self) -> Copier:
        sources = self._demand.sources
        sizes = np.concatenate([np.diff(each.edges) for each in sources])
        originals = np.concatenate([each.jobs for each in sources])
        return Copier(
            self.forecast, self._run.packed, originals, np.arange(len(sizes)).repeat(sizes)
        )

    def draw(self, number: int, until: float, *, most_jobs: int | None = None) -> Simulation:
        """One future, which is the same for the same number and arguments.

        The forecast's jobs keep their positions in it, and the jobs to come follow them. Its costs
        are those of both.

        Args:
            until: no order comes and no machine breaks later than this.
            most_jobs: only so many jobs come, which are the first.
        """
        rng = np.random.default_rng(number)
        if most_jobs is None:
            most_jobs = _FURTHER_JOBS + _JOBS_PER_OPEN_JOB * len(self.forecast.state.jobs)
        if self.expects_orders and until > self.forecast.now:
            future = self._with_orders(until, most_jobs, rng)
        else:
            future = self.forecast.copy()
        if self.hazards:
            self.hazards.befall(future, until, rng)
        return future

    def _with_orders(self, until: float, most_jobs: int, rng: np.random.Generator) -> Simulation:
        demand, hours, now = self._demand, self._hours, self.forecast.now
        start, end = hours.reading_at([now, until]).tolist()
        speed = 1.0
        if self._order_rate and end > start:
            speed = self._order_rate * (until - now) / (demand.products * (end - start))
        columns, first = [], 0
        for source in demand.sources:
            hurried = source._replace(rate=speed * source.rate)
            orders, times = hurried.draw(end - start, demand.quiet, most_jobs, rng)
            firsts, ends = source.edges[orders], source.edges[orders + 1]
            own, readings = ranges(firsts, ends), start + times.repeat(ends - firsts)
            columns.append((first + own, readings, source.holds[own], source.leads[own]))
            first += len(source.jobs)
        picks, readings, holds, leads = map(np.concatenate, zip(*columns, strict=True))
        if len(picks) > most_jobs:  # An order comes whole or not at all.
            kept = readings < np.partition(readings, most_jobs)[most_jobs]
            picks, readings, holds, leads = picks[kept], readings[kept], holds[kept], leads[kept]
        arrivals, releases, dues = hours.moment_of([readings, readings + holds, readings + leads])
        arrivals = np.maximum(arrivals, np.nextafter(now, np.inf))
        return self._copier.with_copies(picks, arrivals, releases, dues)

    def ends(
        self,
        rule: CompiledRule,
        *,
        futures: int,
        until: float,
        before_each: Callable[[], None] = lambda: None,
    ) -> Floats:
        """(futures, jobs) when the forecast's jobs end. NaN if one does not, or the rule fails.

        Args:
            before_each: called before each future. It may end the work by raising.
        """
        ends, numbers = np.full((futures, len(self.forecast.state.jobs)), np.nan), count()

        def work() -> None:
            while (number := next(numbers)) < futures:
                before_each()
                future = self.draw(number, until)
                if future.finish(rule):
                    ends[number] = future.job_ends()[: ends.shape[1]]

        on_threads(work, min(futures, available_cores()), stop=lambda: None)
        return ends
