"""Giving jobs their links. A closed order is done, and a cancelled one cancels its followers."""

from collections import defaultdict
from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from typing import Any

from sim.errors import InputError, shown
from sim.formats.tables.links.catalogue import Link
from sim.formats.tables.table import some
from sim.model.links import named

_Job = dict[str, Any]


def with_links(jobs: list[_Job], links: list[Link], ended: Mapping[str, bool]) -> list[_Job]:
    """The jobs that are still to be scheduled, each with its `after`.

    Args:
        ended: for each job that is not among them, whether it is cancelled, and not just closed.
    """
    if not links:
        return jobs
    kept = {job["id"]: job for job in jobs}
    _cancel_followers(kept, links, ended)
    live: dict[tuple[str, str], Link] = {}
    for link in (link for link in links if link.follower in kept):
        follower, pair = kept[link.follower], f"{shown(link.follower)} does not wait for"
        if link.leader not in kept:
            why = "it has begun" if ended.get(link.leader, True) else "that is closed"
            _note(link, f"{pair} {shown(link.leader)}, since {why}.", "closed")
        elif link.inferred and _has_begun(follower):
            _note(link, f"{pair} {shown(link.leader)}, since it has begun.", "begun")
        else:
            _require_in_time(link, kept[link.leader], follower)
            live.setdefault((link.leader, link.follower), link)
            if link.inferred:
                text = f"by their parts, {shown(link.follower)} comes after {shown(link.leader)}."
                _note(link, f'{text} To pair orders yourself, give them a column "after".', "parts")
    _refuse_cycles(live)
    place = {name: position for position, name in enumerate(kept)}
    for leader, name in sorted(live, key=lambda pair: place[pair[0]]):
        kept[name].setdefault("after", []).append(leader)
    return list(kept.values())


def _note(link: Link, text: str, topic: str) -> None:
    link.table.note(text, link.row, topic=f"link {topic}")


def _has_begun(job: _Job) -> bool:
    return bool(job.get("done") or job.get("running"))


def _cancel_followers(kept: dict[str, _Job], links: list[Link], ended: Mapping[str, bool]) -> None:
    leaving = defaultdict(list)
    for link in links:
        leaving[link.leader].append(link)
    causes: list[Link] = []
    cancelled = [job for job, is_cancelled in ended.items() if is_cancelled]
    for job in cancelled:
        for link in leaving[job]:
            if link.follower in kept and not _has_begun(kept[link.follower]):
                del kept[link.follower]
                cancelled.append(link.follower)
                causes.append(link)
                link.table.ended[link.follower] = True
    if not causes:
        return
    first = causes[0]
    text = (
        f"{shown(first.leader)} is cancelled, and what comes after a cancelled job is cancelled "
        f"too: {some(link.follower for link in causes)}. To keep it, take out the link."
    )
    if not kept:
        raise first.table.error(first.row, first.column, f"nothing is left to schedule. {text}")
    _note(first, text, "cancelled")


def _require_in_time(link: Link, leader: _Job, follower: _Job) -> None:
    if follower.get("arrival", 0) < leader.get("arrival", 0):
        problem = (
            "arrives before it. Let them arrive together, and hold that one back with a column"
        )
        raise _error(link, f'{problem} "not before".')
    if _has_begun(follower) and leader.get("done", 0) < len(leader["operations"]):
        raise _error(
            link, "has begun while that has work left. Mark it done, or take out the link."
        )


def _error(link: Link, problem: str) -> InputError:
    pair = f"{shown(link.follower)} comes after {shown(link.leader)}"
    return link.table.error(link.row, link.column, f"{pair}, but {problem}")


def _refuse_cycles(links: Mapping[tuple[str, str], Link]) -> None:
    leaders = defaultdict(list)
    for leader, follower in links:
        leaders[follower].append(leader)
    try:
        TopologicalSorter(leaders).prepare()
    except CycleError as error:
        cycle = error.args[1]
        path = named(cycle[::-1], " after ")
        problem = f"that makes a cycle, so none can start: {path}. Take out one of these links."
        raise _error(links[cycle[0], cycle[1]], problem) from None
