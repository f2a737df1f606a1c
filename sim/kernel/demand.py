"""The orders that a shop can expect, judged by those that it has had.

An order is the jobs that arrived at one instant, so a shop that gets bursts expects bursts. Until
there is a history, the products in the order book stand in. All times here are working time.
"""

from typing import NamedTuple, Self

import numpy as np

from sim.kernel.arrays import Shop
from sim.kernel.office_hours import OfficeHours
from sim.kernel.resizing import open_jobs
from sim.kernel.simulation import Simulation
from sim.native.records import Floats, Ints, ranges

# The history is the orders among so many of the latest jobs.
RECENT_JOBS = 100
# The book tells as much of the rate as a history of this share of its orders, or at most so many.
BOOK_EVIDENCE, MOST_BOOK_EVIDENCE = 0.25, 30
# A history of fewer orders says nothing of their rhythm, so they are drawn to come at random.
FEWEST_GAPS = 5
# An order in the book has used up some of its time, so a new one gets this many times as long.
BOOK_LEAD = 1.25
# Without dates, orders are taken to come fast enough to keep the busiest machine this full.
BOOK_LOAD = 0.8
# The book's dates are used if it has at least so many.
FEWEST_DATES = 6
_LEAST_BOOK_SHARE = 0.1


class Orders(NamedTuple):
    """Some orders to draw from.

    Attributes:
        jobs: (jobs,) their positions in the run, order by order.
        edges: (orders + 1,) where in `jobs` each order begins.
        leads: (jobs,) the time from arrival to the due date, which may be infinite.
        holds: (jobs,) the time from arrival to release.
        gaps: (orders,) the time since the order before. None if they come at random.
        products: (orders,) how many jobs of each no other follows.
        rate: how many orders come in a unit of time.
        evidence: how many orders that rate rests on.
    """

    jobs: Ints
    edges: Ints
    leads: Floats
    holds: Floats
    gaps: Floats | None
    products: Ints
    rate: float
    evidence: float

    def draw(
        self, span: float, quiet: float, most: int, rng: np.random.Generator
    ) -> tuple[Ints, Floats]:
        """Which orders come within a span, and after how long. The last one came `quiet` ago.

        A short history leaves the mix and the rate in doubt, so each draw has chances of its own.
        """
        count = len(self.products)
        chances = rng.exponential(size=count).cumsum()
        size = int(min(most, 2 * self.rate * span + 8))
        picks = chances.searchsorted(chances[-1] * rng.random(size))
        if self.gaps is None:
            rate = self.rate * rng.gamma(self.evidence) / self.evidence
            gaps = rng.exponential(1 / rate, size)
        else:
            gaps = self.gaps[picks] / (self.gaps.mean() * self.rate)
            gaps[:1] = np.where(gaps[:1] > quiet, gaps[:1] - quiet, gaps[:1] * rng.random())
        times = gaps.cumsum()
        return picks[times < span], times[times < span]


class Demand(NamedTuple):
    """A shop's history and its book, each at the rate that it counts for. Either may be missing."""

    sources: tuple[Orders, ...]
    quiet: float  # The time since the last order.

    @classmethod
    def seen(cls, run: Simulation, hours: OfficeHours, memory: int | None = None) -> Self:
        """From the jobs that have arrived: the latest `memory` of them, or `RECENT_JOBS`."""
        shop, recent = run.packed.shop, recent_jobs(run, memory)
        if not len(recent):
            return cls((), 0.0)
        arrivals, now = shop.jobs["arrival"], float(hours.reading_at(run.now))
        since = arrivals[recent[0]]
        later, booked = recent[arrivals[recent] > since], open_jobs(run.state)
        book_share = 1 - len(later) / RECENT_JOBS
        later, booked = (
            jobs[~run.state.jobs["cancelled"][jobs]]
            for jobs in (later, booked[arrivals[booked] <= since])
        )
        book = None
        if len(booked) and book_share >= _LEAST_BOOK_SHARE:
            book = _book(run, booked, hours)
        start, latest = hours.reading_at([since, arrivals[recent[-1]]]).tolist()
        # The two rates are averaged by the time that each rests on.
        weight = book_share * book.evidence / book.rate if book else 0.0
        sources, watched = [], now - start
        if len(later) and watched + weight > 0:
            history = _history(shop, later, hours, start)
            # One gap of the usual length is no sign that orders have slowed down.
            watched = (
                max(latest - start, watched - (latest - start) / len(history.products)) or watched
            )
            sources.append(history._replace(rate=len(history.products) / (watched + weight)))
        if book:
            sources.append(book._replace(rate=book.rate * weight / (watched + weight)))
        return cls(tuple(sources), now - latest)

    @property
    def products(self) -> float:
        """How many come in a unit of time."""
        return sum(each.rate * float(each.products.mean()) for each in self.sources)


def recent_jobs(run: Simulation, most: int | None = None) -> Ints:
    """The positions of the latest jobs to arrive and of the one before them, oldest first."""
    order, arrivals = run.packed.by_arrival
    end = int(arrivals.searchsorted(run.now, side="right"))
    latest = order[max(0, end - (most or RECENT_JOBS) - 1) : end]
    known: Ints = latest[run.state.jobs["known"][latest]]
    return known


def _edges(labels: Ints | Floats) -> Ints:
    return np.append(np.unique(labels, return_index=True)[1], len(labels))


def _history(shop: Shop, jobs: Ints, hours: OfficeHours, start: float) -> Orders:
    fixed = shop.jobs.take(jobs)
    edges, arrived = _edges(fixed["arrival"]), hours.reading_at(fixed["arrival"])
    gaps = np.diff(arrived[edges[:-1]], prepend=start)
    leaders = shop.links["leader"][ranges(fixed["first_link"], fixed["end_link"])]
    is_product = ~np.isin(jobs, leaders) if len(leaders) else np.ones(len(jobs), bool)
    return Orders(
        jobs=jobs,
        edges=edges,
        leads=hours.reading_at(fixed["due"]) - arrived,
        holds=np.maximum(0.0, hours.reading_at(fixed["not_before"]) - arrived),
        gaps=gaps if len(gaps) >= FEWEST_GAPS and gaps.any() else None,
        products=np.maximum(1, np.add.reduceat(is_product.astype(np.int64), edges[:-1])),
        rate=0.0,
        evidence=len(gaps),
    )


def _book(run: Simulation, jobs: Ints, hours: OfficeHours) -> Orders | None:
    """Each product with its parts. They come as its dates say, or else as fast as they are made."""
    shop, states = run.packed.shop, run.state.jobs
    products = np.where(states["linked"][jobs], states["product"][jobs], jobs)
    order_dates, ordered, rate = shop.jobs["ordered"], None, 0.0
    if (newest := _newest(products, order_dates)) is not None:
        jobs, products = jobs[newest], products[newest]
        # Calendars begin at time 0, so the time before is taken to have been like that after.
        ordered = -hours.reading_at(-order_dates[products])
        if not ordered.any():
            return None
        rate = len(np.unique(products)) / -ordered.min()
    order = products.argsort(kind="stable")
    jobs, edges, fixed = jobs[order], _edges(products[order]), shop.jobs.take(jobs[order])
    leads = hours.reading_at(fixed["due"]) - hours.reading_at(fixed["arrival"])
    if ordered is not None:
        leads -= ordered[order]
    elif (lasting := _time_to_make(run, jobs, hours)) > 0:
        rate = BOOK_LOAD * (len(edges) - 1) / lasting
        leads = BOOK_LEAD * leads.clip(min=0)
    else:
        return None
    count = len(edges) - 1
    evidence = min(MOST_BOOK_EVIDENCE, max(1.0, BOOK_EVIDENCE * count))
    holds = np.zeros(len(jobs))
    return Orders(jobs, edges, leads, holds, None, np.ones(count, np.int64), rate, evidence)


def _newest(products: Ints, order_dates: Floats) -> Ints | None:
    """Which jobs are of the newer half of the dated products. Of older ones, many are over."""
    dates = order_dates[np.unique(products)]
    dates = dates[~np.isnan(dates)]
    if len(dates) < FEWEST_DATES or (middle := np.median(dates)) == 0:
        return None
    return np.flatnonzero(order_dates[products] >= middle)


def _time_to_make(run: Simulation, jobs: Ints, hours: OfficeHours) -> float:
    """That of the busiest machine, or of a job if that is longer. Work is split by speed."""
    shop, machines = run.packed.shop, run.state.machines
    fixed = shop.jobs.take(jobs)
    operations = shop.operations.take(ranges(fixed["first_operation"], fixed["end_operation"]))
    if not len(operations):
        return 0.0
    kinds = shop.kinds.take(operations["kind"])
    widths = kinds["end_pair"] - kinds["first_pair"]
    pairs = shop.pairs.take(ranges(kinds["first_pair"], kinds["end_pair"]))
    together = kinds["min_pt"] / np.add.reduceat(pairs["speed"], widths.cumsum() - widths)
    taken = np.divide(pairs["burden"], pairs["pt"], out=np.ones(len(pairs)), where=pairs["pt"] > 0)
    loads = np.bincount(pairs["machine"], together.repeat(widths) * taken, len(machines))
    ends = []
    for first, end in set(machines[["first_break", "end_break"]].tolist()):
        own = OfficeHours(shop.breaks[first:end])
        load = loads[(machines["first_break"] == first) & (machines["end_break"] == end)].max()
        ends.append(own.moment_of(own.reading_at(run.now) + load))
    busiest = float(hours.reading_at(max(ends)) - hours.reading_at(run.now))
    return max(busiest, float((operations["wait"].sum() + kinds["mean_pt"].sum()) / len(jobs)))
