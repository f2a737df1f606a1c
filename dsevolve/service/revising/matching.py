"""Which of a table's jobs and steps are which of the shop's."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from sim.errors import shown
from sim.model.links import MOST_NAMED
from sim.model.scenario import Job, Operation

# Past this many pairs of steps in one job, they are paired from the end without a search.
_MOST_PAIRS = 40_000


def is_close(a: float, b: float) -> bool:
    """Whether two times differ only by the rounding of a conversion."""
    return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-9)


def same_times(a: Operation, b: Operation) -> bool:
    """Whether two steps have the same machines, and the same time on each."""
    return a.times.keys() == b.times.keys() and all(
        is_close(time, b.times[name]) for name, time in a.times.items()
    )


def same_work(a: Operation, b: Operation) -> bool:
    """Whether two steps are the same in all but their names."""
    alike = a.family == b.family and {*a.needs} == {*b.needs}
    return alike and is_close(a.setup, b.setup) and is_close(a.wait, b.wait) and same_times(a, b)


def _likeness(a: Operation, b: Operation) -> float:
    """A name counts for less than the work, since some exports number the steps that are left."""
    mine, theirs = a.times.keys(), b.times.keys()
    names = [each.step and plain(each.step) for each in (a, b)]
    is_named_alike = a.step is not None and names[0] == names[1]
    return 0.01 + len(mine & theirs) / len(mine | theirs) + same_times(a, b) + 1.5 * is_named_alike


def paired_steps(old: Sequence[Operation], new: Sequence[Operation]) -> dict[int, int]:
    """For each old step that is among the new ones, its index there. Both keep their order.

    It is the pairing with the most likeness. In a tie, the steps that are missing are the first.
    """
    shorter = min(len(old), len(new))
    from_the_end = {len(old) - back: len(new) - back for back in range(shorter, 0, -1)}
    if len(old) * len(new) > _MOST_PAIRS or tuple(old[len(old) - shorter :]) == tuple(new):
        return from_the_end
    best = [[0.0] * (len(new) + 1) for _ in range(len(old) + 1)]
    for i, a in enumerate(old):
        for j, b in enumerate(new):
            best[i + 1][j + 1] = max(best[i][j] + _likeness(a, b), best[i][j + 1], best[i + 1][j])
    pairs, i, j = [], len(old), len(new)
    while i and j:
        if is_close(best[i][j], best[i - 1][j - 1] + _likeness(old[i - 1], new[j - 1])):
            i, j = i - 1, j - 1
            pairs.append((i, j))
        elif best[i][j] == best[i - 1][j]:
            i -= 1
        else:
            j -= 1
    return dict(reversed(pairs))


def plain(name: str) -> str:
    """A name without what exports vary: case, spaces, leading zeros and the form of accents."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("0")


def _order_number(name: str) -> str:
    return plain(name.partition("/")[0])


def machine_spellings(listed: Collection[str], known: Collection[str]) -> dict[str, str]:
    """The shop's name for each machine that the table spells otherwise, where there is only one."""
    own: dict[str, list[str]] = defaultdict(list)
    theirs: dict[str, list[str]] = defaultdict(list)
    for names, others, by_key in (listed, known, own), (known, listed, theirs):
        for name in {*names} - {*others}:
            by_key[plain(name)].append(name)
    pairs = ((names, theirs[key]) for key, names in own.items())
    return dict(sorted((a[0], b[0]) for a, b in pairs if len(a) == len(b) == 1))


def spelling_note(what: str, names: Mapping[str, str]) -> str:
    """Says which of the table's names were taken for which of the shop's."""
    pairs = [f"{shown(own)} is {shown(name)}" for own, name in names.items()]
    more = ", and so on" * (len(pairs) > MOST_NAMED)
    return f"The table names some {what} otherwise: {', '.join(pairs[:MOST_NAMED])}{more}."


def other_spellings(listed: Mapping[str, Job | None], known: Mapping[str, Job]) -> dict[str, str]:
    """The shop's id for each job that the table names otherwise, where there is only one.

    A spreadsheet drops the zeros of 0071. And the job for an order's part is 71/shaft while the
    order has several, but 71 once it has only that one.

    Args:
        listed: the table's jobs, with None for those that are over.
    """
    unlisted = defaultdict(list)
    for name in known.keys() - listed.keys():
        unlisted[_order_number(name)].append(name)
    found = {}
    for name in (name for name in listed if name not in known):
        others = unlisted.get(_order_number(name), [])
        alike = [other for other in others if _is_same(name, listed[name], other, known[other])]
        if len(alike) == 1:
            found[name] = alike[0]
            others.remove(alike[0])
    return found


def _is_same(name: str, job: Job | None, other: str, known: Job) -> bool:
    """Whether two jobs of one order are of the same part."""
    part, other_part = name.partition("/")[2], other.partition("/")[2]
    if bool(part) == bool(other_part):
        return plain(part) == plain(other_part)
    details: Collection[str] = (
        known.details.values() if part else job.details.values() if job else ()
    )
    return (part or other_part) in details
