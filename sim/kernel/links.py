"""The links between jobs as the kernel's arrays: for new jobs, and for those that are kept."""

from collections.abc import Callable, Mapping, Sequence
from graphlib import TopologicalSorter

import numpy as np

from sim.kernel import arrays
from sim.kernel.arrays import Shop, State
from sim.model.scenario import Job
from sim.native.records import Ints, Records, ranges


def links_of(old: Shop, jobs: Sequence[Job], earlier: Mapping[str, int], rows: Records) -> Records:
    """The links of some new jobs. Also points their `rows` at them."""
    links: list[tuple[int, int]] = []
    if any(job.after for job in jobs):
        new = {job.id: index for index, job in enumerate(jobs, start=len(old.jobs))}
        for row, job in zip(rows, jobs, strict=True):
            leaders = (new.get(name, earlier.get(name)) for name in job.awaited)
            row["first_link"] = len(old.links) + len(links)
            links += [(leader, new[job.id]) for leader in leaders if leader is not None]
            row["end_link"] = len(old.links) + len(links)
    return np.array(links, arrays.LINK)


def open_linked(state: State) -> Ints:
    """The linked jobs that have neither ended nor been cancelled, leaders first."""
    linked = state.linked[: state.totals[0]["linked"]]
    still_open: Ints = linked[~(state.jobs["ended"][linked] | state.jobs["cancelled"][linked])]
    return still_open


def list_leaders_first(shop: Shop, state: State) -> None:
    """List the linked jobs anew, after a job has been given other links."""
    jobs, graph = state.jobs, {job: list[int]() for job in open_linked(state).tolist()}
    is_open = jobs["known"].astype(bool) & ~(jobs["ended"] | jobs["cancelled"]).astype(bool)
    for leader, follower in shop.links[["leader", "follower"]].tolist():
        if is_open[leader] and is_open[follower]:
            graph.setdefault(follower, []).append(leader)
    order = list(TopologicalSorter(graph).static_order())
    jobs["linked"] = False
    jobs["linked"][order], state.linked[: len(order)] = True, order
    state.totals[0]["linked"], state.totals[0]["links_stale"] = len(order), True


def relinked(
    shop: Shop, order: Ints, fixed: Records, jobs: Records, moved: Callable[[Ints], Ints]
) -> tuple[Records, Ints]:
    """The links among the jobs at `order`, and their `next_link`. It points those jobs at them."""
    links = shop.links.take(ranges(fixed["first_link"], fixed["end_link"]))
    links = links.compress(np.isin(links["leader"], order))
    links["leader"], links["follower"] = moved(links["leader"]), moved(links["follower"])
    edges = links["follower"].searchsorted(np.arange(len(order) + 1))
    fixed["first_link"], fixed["end_link"] = edges[:-1], edges[1:]

    known = np.flatnonzero(jobs["known"][links["follower"]])
    known = known[links["leader"][known].argsort(kind="stable")]
    leaders, next_link = links["leader"][known], np.full(len(links), -1)
    next_link[known[:-1]] = np.where(leaders[:-1] == leaders[1:], known[1:], -1)
    firsts = np.diff(leaders, prepend=-1) != 0
    jobs["first_follower"], jobs["product"] = -1, moved(jobs["product"])
    jobs["first_follower"][leaders[firsts]] = known[firsts]
    return links, next_link
