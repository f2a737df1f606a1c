"""States to learn from, each labelled with the cost that every rule reaches from it."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from itertools import accumulate, count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from selector.evaluation.scales import cost_scale, scale_beside
from selector.fingerprint import Floats, Occasion, fingerprint
from sim.kernel import Futures, Ledger, Simulation, roll_out
from sim.model.objective import MAKESPAN, Objective
from sim.model.scenario import Scenario
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import parse
from sim.twin import Drawn

PROGRESS = 0.3
MOST_FAILURES = 100
# A scenario with more orders than this is stopped at about so many of them, evenly spread.
MOST_SAMPLED_ORDERS = 3
# The states of one scenario favour much the same rules, so only so many after the first are kept.
LATER_SAMPLES = 2
# A twin's run is sampled after at least this share of its orders, which its futures then go by.
EARLIEST_IN_A_RUN = 1 / 3


class Sample(NamedTuple):
    """`makespans` and `costs` have an entry for each rule of the library, NaN where it failed.

    Differences in cost are divided by `scale`, or without one by the least of the `costs`.

    `lead_up` is the text of the rules that ran since the scenario's previous sample. From it the
    state can be reached again, whatever has become of the library.
    """

    scenario: str
    event: Occasion
    time: float
    fingerprint: Floats
    makespans: NDArray[np.float32]
    costs: NDArray[np.float32]
    lead_up: tuple[str, ...] = ()
    scale: float | None = None


class _Stop(NamedTuple):
    event: Occasion
    state: Simulation
    lead_up: tuple[str, ...]


def _trajectory(scenario: Scenario, rules: Iterable[CompiledRule]) -> Iterator[_Stop]:
    """The states at time 0, at 30% of the operations, and after each order and breakdown."""
    simulation = Simulation.begin(scenario)
    progress: int | None = max(1, round(PROGRESS * scenario.operation_count))
    yield _Stop("initial", simulation.copy(), ())
    lead_up: list[str] = []
    stride = -(-scenario.order_count // MOST_SAMPLED_ORDERS)
    for rule in rules:
        stop = simulation.advance(rule, started=progress)
        for _ in range(stride - 1):
            if stop == "order":
                stop = simulation.advance(rule, started=progress)
        lead_up.append(rule.rule.text)
        if stop == "finished" or len(lead_up) > MOST_FAILURES:
            return
        if stop == "progress":
            progress = None
        if stop != "failed":
            yield _Stop(stop, simulation.copy(), tuple(lead_up))
            lead_up = []


def _rules_run(states: Sequence[_Stop] | Sequence[Sample]) -> list[int]:
    """How many rules ran before each of a scenario's states, which tells them apart."""
    return list(accumulate(len(state.lead_up) for state in states))


def _only(stops: Sequence[_Stop], kept: Container[int]) -> Iterator[_Stop]:
    """The stops that come after so many rules. Each takes on the lead-up of those it skips."""
    lead_up: tuple[str, ...] = ()
    for stop, rules_run in zip(stops, _rules_run(stops), strict=True):
        lead_up += stop.lead_up
        if rules_run in kept:
            yield stop._replace(lead_up=lead_up)
            lead_up = ()


def _samples(
    scenario: Scenario, stops: Iterable[_Stop], rules: Sequence[CompiledRule], objective: Objective
) -> list[Sample]:
    """Labels use the realised future; fingerprints do not."""
    stops = list(stops)
    outcomes = roll_out([stop.state for stop in stops], rules, threads=1)
    scale = cost_scale(scenario, objective, stops[0].state) if objective.is_sum else None
    return [
        Sample(
            scenario.name,
            event,
            state.now,
            fingerprint(state.forecast(), objective),
            row["makespan"].astype(np.float32),
            row[objective.figure].astype(np.float32),
            lead_up,
            scale,
        )
        for (event, state, lead_up), row in zip(stops, outcomes, strict=True)
    ]


def label(
    scenario: Scenario,
    rules: Sequence[CompiledRule],
    rng: np.random.Generator,
    objective: Objective = MAKESPAN,
) -> list[Sample]:
    """The first state and a few later ones of a trajectory on which random rules run.

    The library is in order of fitness and the draw favours its front, so that most states are ones
    that a good policy could meet.
    """
    drawn = (rules[int(len(rules) * rng.random() ** 3)] for _ in count())
    stops = list(_trajectory(scenario, drawn))
    first, *later = _rules_run(stops)
    kept = {first, *rng.permutation(later)[:LATER_SAMPLES].tolist()}
    return _samples(scenario, _only(stops, kept), rules, objective)


def label_by_futures(
    drawn: Drawn,
    rules: Sequence[CompiledRule],
    rng: np.random.Generator,
    objective: Objective,
    futures: int,
) -> list[Sample]:
    """One state of a twin's run, with each rule's mean cost over the futures that it expects.

    Over weeks, which rule wins in one future is mostly luck.
    """
    run, last = drawn.origin.copy(), float(Ledger(drawn.origin).arrivals.max())
    span = max(0.0, last - run.now)
    moment = run.now + span * rng.uniform(EARLIEST_IN_A_RUN, 1)
    rule, stop = rules[int(len(rules) * rng.random() ** 3)], "initial"
    while stop not in ("failed", "finished") and run.now < moment:
        stop = run.advance(rule)
    if stop in ("failed", "finished"):
        return []
    ahead = Futures(run, running=True, order_rate=None if span else 0)
    until, most = run.now + span, 2 * len(drawn.origin.job_ends())
    some = [ahead.draw(int(n), until, most_jobs=most) for n in rng.integers(2**62, size=futures)]
    outcomes = roll_out(some, rules, threads=1)
    costs = outcomes[objective.figure].mean(axis=0)
    scale = scale_beside(float(np.nanmin(costs, initial=np.inf)), some[0], objective)
    return [
        Sample(
            drawn.name,
            "order" if span else "initial",
            run.now,
            fingerprint(ahead.forecast, objective),
            outcomes["makespan"].mean(axis=0).astype(np.float32),
            costs.astype(np.float32),
            scale=scale,
        )
    ]


def label_again(
    scenario: Scenario,
    earlier: Sequence[Sample],
    rules: Sequence[CompiledRule],
    objective: Objective = MAKESPAN,
) -> list[Sample]:
    """The states of a scenario's earlier samples, labelled with other rules."""
    replayed = compile_rules([parse(text) for sample in earlier for text in sample.lead_up])
    stops = list(_trajectory(scenario, replayed))
    return _samples(scenario, _only(stops, _rules_run(earlier)), rules, objective)


def relabel(
    scenario: Scenario,
    earlier: Sequence[Sample],
    earlier_ids: Sequence[str],
    ids: Sequence[str],
    new: Mapping[str, CompiledRule],
    objective: Objective = MAKESPAN,
) -> list[Sample]:
    """A scenario's earlier samples, labelled for a changed library. Only new rules are rolled out.

    Args:
        earlier_ids: the rule behind each entry of the earlier samples' `costs`.
        ids: the same for the result.
        new: by id, the rules of `ids` that are not in `earlier_ids`.
    """
    position = {name: index for index, name in enumerate([*earlier_ids, *new])}
    columns = [position[name] for name in ids]
    added = label_again(scenario, earlier, list(new.values()), objective)
    return [
        fresh._replace(
            makespans=np.append(kept.makespans, fresh.makespans)[columns],
            costs=np.append(kept.costs, fresh.costs)[columns],
        )
        for kept, fresh in zip(earlier, added, strict=True)
    ]
