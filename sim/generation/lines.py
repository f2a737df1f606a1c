"""Re-entrant lines, as in making wafers or circuit boards: lots pass the same tools many times.

A line has furnaces that run loads, and tools that lose much time to a change of recipe. It is
highly loaded, its lots' weights lie far apart, and each is due after a multiple of its work.
"""

from typing import NamedTuple

import numpy as np

from sim.model.scenario import Job, Machine, Operation, Scenario

# A pair is a range to draw from, for each line or each of its groups of like tools.
GROUPS, PRODUCTS, STEPS = (8, 28), (1, 4), (12, 90)
TOOLS_IN_A_GROUP = (1, 1, 1, 1, 2, 2, 3)
FURNACES, CHANGED_OVER = (0.1, 0.3), (0.05, 0.3)  # Shares of the groups.
LOTS_IN_A_LOAD, RECIPES = (3, 10), (2, 24)  # A group has no more recipes than steps.
CHANGEOVER = (0.4, 4.0)  # Against the mean step of its group.
# The share of their time that the bottlenecks and the others need, with full loads and no
# changeovers. Groups that have those get only the share `LESS_FOR_LOSSES` of that.
BOTTLENECKS, BOTTLENECK_LOAD, OTHER_LOAD = (2, 5), (0.88, 0.98), (0.15, 0.8)
LESS_FOR_LOSSES = {"furnace": (0.55, 1.0), "setup": (0.72, 0.95), "tool": (1.0, 1.0)}
# The chance that the group which most steps visit is a furnace, and a further bottleneck.
SCARCE_FURNACE = 0.6
# The least multiple of its work after which a lot is due, and how much more it may get.
LEAST_ALLOWANCE, MORE_ALLOWANCE = (1.1, 2.2), (0.6, 3.2)
HEAVIEST = (4, 16)
MEAN_GAP = 100.0  # Between arrivals.
# So many lines start empty. The lots in the others are what arrives in so many times a lot's work.
EMPTY, FULLNESS = 0.3, (1.5, 3.0)
TRAINING_OPERATIONS, BOOK_OPERATIONS = 4_000, (300, 1_000)

Route = tuple[Operation, ...]


class Line(NamedTuple):
    """A line without lots. `mix` has each route's share of them."""

    machines: tuple[Machine, ...]
    routes: list[Route]
    mix: list[float]


def any_line(rng: np.random.Generator) -> Line:
    """One whose groups are as busy as was drawn, if a lot arrives every `MEAN_GAP`."""
    count, products = _whole(GROUPS, rng), _whole(PRODUCTS, rng)
    mix, appeal = rng.dirichlet(np.full(products, 3.0)), rng.lognormal(0, 0.7, count)
    shortest, longest = np.log(STEPS)
    lengths = np.exp(rng.uniform(shortest, longest, products)).round().astype(int)
    # Each step's group, and the share of all lots that take that step.
    visited = rng.choice(count, lengths.sum(), p=appeal / appeal.sum())
    flows = np.repeat(mix, lengths)
    groups = rng.permutation(np.unique(visited)).tolist()
    furnaces, changing = (
        max(1, round(len(groups) * rng.uniform(*share))) for share in (FURNACES, CHANGED_OVER)
    )
    bottlenecks = rng.permutation(groups)[: _whole(BOTTLENECKS, rng)]
    if rng.random() < SCARCE_FURNACE:
        busiest = int(np.bincount(visited).argmax())
        groups.sort(key=lambda group: group != busiest)
        bottlenecks = np.append(bottlenecks, busiest)
    machines: list[Machine] = []
    steps: dict[int, Operation] = {}
    for place, group in enumerate(groups):
        sort = "furnace" if place < furnaces else "setup" if place < furnaces + changing else "tool"
        load = rng.uniform(*(BOTTLENECK_LOAD if group in bottlenecks else OTHER_LOAD))
        visits = np.flatnonzero(visited == group)
        tools, operations = _group(group + 1, sort, load, flows[visits].tolist(), rng)
        machines += tools
        steps |= dict(zip(visits.tolist(), operations, strict=True))
    places = np.split(np.arange(len(visited)), lengths.cumsum()[:-1])
    routes = [tuple(steps[step] for step in route.tolist()) for route in places]
    return Line(tuple(machines), routes, mix.tolist())


def line_stream(
    rng: np.random.Generator, *, name: str, operations: int = TRAINING_OPERATIONS
) -> Scenario:
    """A line at which lots of about so many operations in all arrive at random."""
    line = any_line(rng)
    work = float(np.dot(line.mix, [_work(route) for route in line.routes]))
    lots = _lots_for(operations, line)
    begun = min(lots // 2, round(rng.uniform(*FULLNESS) * work / MEAN_GAP)) * (rng.random() > EMPTY)
    arrivals = np.append(np.zeros(begun + 1), rng.exponential(MEAN_GAP, lots - begun).cumsum())
    return _with_lots(line, arrivals.round(1).tolist(), begun, rng, name)


def line_book(rng: np.random.Generator, *, name: str) -> Scenario:
    """A line's open lots, of which half have been begun. Nothing further happens."""
    line = any_line(rng)
    lots = _lots_for(_whole(BOOK_OPERATIONS, rng), line)
    return _with_lots(line, [0.0] * lots, lots // 2, rng, name)


def _whole(span: tuple[int, int], rng: np.random.Generator) -> int:
    return int(rng.integers(*span, endpoint=True))


def _work(route: Route) -> float:
    return sum(step.mean_time for step in route)


def _lots_for(operations: int, line: Line) -> int:
    return round(operations / float(np.dot(line.mix, [len(route) for route in line.routes])))


def _group(
    number: int,
    sort: str,
    load: float,
    flows: list[float],
    rng: np.random.Generator,
) -> tuple[list[Machine], list[Operation]]:
    """Like tools, and the steps that visit them. `flows` has the share of the lots in each step."""
    names = [f"{sort}{number}-{tool + 1}" for tool in range(rng.choice(TOOLS_IN_A_GROUP))]
    capacity = _whole(LOTS_IN_A_LOAD, rng) if sort == "furnace" else None
    recipes = rng.permutation(len(flows)) % _whole(RECIPES, rng)
    # In a furnace, the steps of one recipe take the same time.
    times = rng.lognormal(0, 0.4, len(flows))[recipes if capacity else slice(None)]
    load *= rng.uniform(*LESS_FOR_LOSSES[sort])
    times *= load * MEAN_GAP * len(names) * (capacity or 1) / (times @ flows)
    changeover = 0.0
    if sort == "setup":
        changeover = round(times.mean() * np.exp(rng.uniform(*np.log(CHANGEOVER))), 1)
    tools = [Machine(id=name, batch_capacity=capacity, changeover=changeover) for name in names]
    steps = [
        Operation(
            times=dict.fromkeys(names, max(0.1, round(time, 1))),
            family=None if sort == "tool" else f"R{number}.{recipe + 1}",
        )
        for time, recipe in zip(times.tolist(), recipes.tolist(), strict=True)
    ]
    return tools, steps


def _with_lots(
    line: Line, arrivals: list[float], begun: int, rng: np.random.Generator, name: str
) -> Scenario:
    """The first lots are `begun`. Each is anywhere on its route, and due by its work left."""
    least, heaviest = rng.uniform(*LEAST_ALLOWANCE), _whole(HEAVIEST, rng)
    most = least + rng.uniform(*MORE_ALLOWANCE)
    routes = rng.choice(len(line.routes), len(arrivals), p=line.mix).tolist()
    lots = []
    for number, (arrival, product) in enumerate(zip(arrivals, routes, strict=True)):
        route = line.routes[product]
        left = route[rng.integers(len(route)) :] if number < begun else route
        due = round(arrival + rng.uniform(least, most) * _work(left), 1)
        weight = _whole((1, heaviest), rng)
        lots.append(
            Job(id=f"L{number + 1}", arrival=arrival, due=due, weight=weight, operations=left)
        )
    return Scenario(name=name, machines=line.machines, jobs=tuple(lots))
