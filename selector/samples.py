"""States to learn from, each labelled with the makespan that every rule reaches from it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from selector.fingerprint import Event, Floats, fingerprint
from sim.kernel import Simulation, roll_out
from sim.rules.compiler import CompiledRule
from sim.scenario import Scenario

PROGRESS = 0.3


class Sample(NamedTuple):
    """`makespans` has one entry for each rule of the library, NaN where the rollout failed."""

    scenario: str
    event: Event
    time: float
    fingerprint: Floats
    makespans: NDArray[np.float32]


def trajectory(
    scenario: Scenario, rules: Sequence[CompiledRule], rng: np.random.Generator
) -> Iterator[tuple[Event, Simulation]]:
    """The states at time 0, at 30% of the operations, and after each order and breakdown.

    Between them a random rule runs. The library is in order of fitness and the draw favours its
    front, so that most states are ones that a good policy could meet.
    """
    simulation = Simulation.begin(scenario)
    progress: int | None = max(1, round(PROGRESS * scenario.operation_count))
    yield "initial", simulation.copy()
    failures = 0
    while failures < len(rules):
        stop = simulation.advance(rules[int(len(rules) * rng.random() ** 3)], started=progress)
        if stop == "finished":
            return
        if stop == "failed":
            failures += 1
            continue
        if stop == "progress":
            progress = None
        yield stop, simulation.copy()


def label(
    scenario: Scenario,
    rules: Sequence[CompiledRule],
    rng: np.random.Generator,
    *,
    threads: int | None = None,
) -> list[Sample]:
    """The samples of one trajectory. Labels use the realised future; fingerprints do not."""
    states = list(trajectory(scenario, rules, rng))
    makespans = roll_out([state for _, state in states], rules, threads=threads)["makespan"]
    return [
        Sample(
            scenario.name, event, state.now, fingerprint(state.forecast()), row.astype(np.float32)
        )
        for (event, state), row in zip(states, makespans, strict=True)
    ]
