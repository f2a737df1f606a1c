"""What a plant is recognised by: the ids of its machines, and the routes of its orders.

Tomorrow's export has other orders, and perhaps a machine more or less, so nothing is compared
exactly. Machines come first. Routes only tell apart plants that number their machines alike.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Self

from pydantic import BaseModel, ConfigDict, PositiveInt

from sim.model.scenario import Job, Scenario

# The machines that can do each step.
Route = tuple[tuple[str, ...], ...]
# The same from the last step back, as it is compared.
_Steps = tuple[frozenset[str], ...]

MOST_ROUTES = 200
# A route is known by its end, since an export may leave out the steps that are done.
LAST_STEPS = 12
# Fewer steps are often the same in two plants by chance.
TELLING_STEPS = 3
MIN_ORDERS = 5
NEXT_TO_NONE = 0.1
FEW, FEW_SHARE = 3, 0.2  # Of machines.


def route_of(job: Job) -> Route:
    """The last steps of a job."""
    return tuple(tuple(sorted(step.times)) for step in job.operations[-LAST_STEPS:])


class Marks(BaseModel):
    """A plant's machines and work.

    Attributes:
        routes: the commonest, each with its number of orders.
        routes_repeat: whether most orders share one of them with another order, so that most of
            tomorrow's will follow one too.
    """

    model_config = ConfigDict(frozen=True)

    machines: tuple[str, ...]
    routes: tuple[tuple[Route, PositiveInt], ...] = ()
    routes_repeat: bool = False

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        """Those that a scenario shows."""
        return cls.of_work((each.id for each in scenario.machines), map(route_of, scenario.jobs))

    @classmethod
    def of_work(cls, machines: Iterable[str], routes: Iterable[Route]) -> Self:
        """Those of some machines, given the route of each order."""
        orders = Counter(filter(None, routes))
        kept = _commonest(orders)
        repeated = sum(count for _, count in kept if count > 1)
        repeat = orders.total() >= MIN_ORDERS and 2 * repeated > orders.total()
        return cls(machines=tuple(sorted(machines)), routes=kept, routes_repeat=repeat)

    @property
    def orders(self) -> int:
        """How many follow the `routes`."""
        return sum(count for _, count in self.routes)

    def updated(self, seen: "Marks") -> "Marks":
        """The marks as they now are. Earlier routes stay while there is room for them."""
        routes = dict(seen.routes)
        earlier = [(route, 1) for route, _ in self.routes if route not in routes]
        return Marks(
            machines=seen.machines,
            routes=(*seen.routes, *earlier)[:MOST_ROUTES],
            routes_repeat=(seen if seen.orders >= self.orders / 2 else self).routes_repeat,
        )

    def shared_machines(self, seen: "Marks") -> float:
        """The share of the longer list of machines that both have."""
        most = max(1, len(self.machines), len(seen.machines))
        return len(set(self.machines).intersection(seen.machines)) / most

    def recognises(self, seen: "Marks") -> bool:
        """Whether most machines are shared, and the work does not show another plant."""
        if self.shared_machines(seen) <= 0.5:
            return False
        if not self.routes_repeat or seen.orders < MIN_ORDERS:
            return True
        return _following(seen, self) > NEXT_TO_NONE or _following(self, seen) > NEXT_TO_NONE

    def closeness(self, seen: "Marks") -> tuple[float, bool]:
        """What to sort matches by. It is coarse, so that one day's orders do not reorder them."""
        return self.shared_machines(seen), _following(seen, self) >= 0.5


def _commonest(orders: Mapping[Route, int]) -> tuple[tuple[Route, int], ...]:
    return tuple(sorted(orders.items(), key=lambda each: (-each[1], each[0]))[:MOST_ROUTES])


@lru_cache(maxsize=64)
def _following(seen: Marks, known: Marks) -> float:
    """The share of one's orders that follow a route of the other.

    Short routes are left out, unless most orders have one. A few machines that only one of them has
    are overlooked, as added or retired. To overlook many would make other work centres look alike.
    """
    judged = [(route, count) for route, count in seen.routes if len(route) >= TELLING_STEPS]
    if 2 * sum(count for _, count in judged) < seen.orders:
        judged = list(seen.routes)
    shared = frozenset(seen.machines).intersection(known.machines)
    every = frozenset(seen.machines).union(known.machines)
    counted = shared if len(every - shared) <= max(FEW, FEW_SHARE * len(every)) else every

    def backwards(route: Route) -> _Steps:
        return tuple(counted.intersection(step) for step in reversed(route))

    theirs = {backwards(route) for route, _ in known.routes}
    ours = [(backwards(route), count) for route, count in judged]
    followers = sum(count for route, count in ours if any(_follows(route, each) for each in theirs))
    return followers / max(1, sum(count for _, count in judged))


def _follows(route: _Steps, known: _Steps) -> bool:
    """Whether it is the known route, or the rest of it.

    One step may have gained or lost machines, if enough others are as they were.
    """
    if len(route) > len(known):
        return False
    changed = 0
    for ours, theirs in zip(route, known, strict=False):
        changed += not ours or ours != theirs
        if changed > 1 or (ours and theirs and ours.isdisjoint(theirs)):
            return False
    return len(route) - changed >= TELLING_STEPS or (len(route) == len(known) and not changed)
