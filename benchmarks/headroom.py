"""How much any way of picking rules could gain on the best single rule, once luck is averaged out.

Each state of some validation bursts gets two sets of futures, which have the scenario's orders
and breakdowns and fresh actual times. A way of picking may see the first set. It is scored on the
second.
"""

import argparse
from collections.abc import Iterator
from itertools import count, islice
from pathlib import Path

import numpy as np
from scipy.stats import sem

from dsevolve.cli.output import print_table
from plant_tables.folders import read_skeletons
from rules_store import current
from rules_store.releases import Release
from selector.evaluation.scales import cost_scale
from selector.fingerprint import Occasion
from selector.policy import SelectorPolicy
from sim.generation.generator import MOST_ORDERS
from sim.generation.splits import Splits
from sim.kernel import Simulation, roll_out
from sim.model.objective import OBJECTIVES
from sim.model.scenario import Scenario
from sim.native.records import Floats

RULES, FUTURES, SCENARIOS = 20, 8, 40
FIRST_SCENARIO = 10_000  # Past those that training stops by.
PLAIN, CHANGEOVERS, SHIFTS = KINDS = "plain", "changeovers", "shifts"
WAYS = (
    "the selector",
    "look-ahead",
    "one future",
    f"{FUTURES} futures",
    "hindsight",
)


def redrawn(state: Simulation, rng: np.random.Generator) -> Simulation:
    """The same state, with the scenario's ratios of actual to planned time dealt out afresh."""
    planned = state.planned_times
    actual = planned * rng.permutation(state.actual_times / np.where(planned > 0, planned, 1))
    return state.with_actual_times(actual)


def gains(
    release: Release, state: Simulation, event: Occasion, rng: np.random.Generator, scale: float
) -> Floats:
    """The percent by which each of `WAYS` lowers the cost, among the selector's first few.

    A sum over jobs may be near 0, so there the percent is of the scenario's `scale`.
    """
    forecast = state.forecast()
    ranked = SelectorPolicy(release.library, release.weights, release.objective).rank(
        forecast, event
    )
    names = [*(choice.name for choice in islice(ranked, RULES)), release.manifest.best_rule]
    rules = [choice.rule for choice in release.library.named(names)]
    origins = [forecast, *(redrawn(state, rng) for _ in range(2 * FUTURES))]
    costs = np.nan_to_num(roll_out(origins, rules)[release.objective.figure], nan=np.inf)
    planned, seen, scored = costs[0], costs[1 : 1 + FUTURES], costs[1 + FUTURES :]
    picks = [0, planned[:RULES].argmin(), seen[0].argmin(), seen.mean(axis=0).argmin()]
    reached = np.array([*scored.mean(axis=0)[picks], scored.min(axis=1).mean()])
    single = scored[:, -1].mean()
    percent: Floats = 100 * (single - reached) / (scale if release.objective.is_sum else single)
    return percent


def states(release: Release, scenario: Scenario) -> Iterator[tuple[Simulation, Occasion]]:
    """Those of each decision, under the best single rule."""
    rule = release.library.named([release.manifest.best_rule])[0].rule
    simulation = Simulation.begin(scenario)
    yield simulation, "initial"
    while (stop := simulation.advance(rule)) in ("order", "breakdown"):
        yield simulation, stop


def kind_of(scenario: Scenario) -> str:
    """One of `KINDS`."""
    if any(machine.changeover for machine in scenario.machines):
        return CHANGEOVERS
    return SHIFTS if scenario.clock else PLAIN


def main() -> None:
    """Print each way's mean gain for each kind of shop, with 1.96 standard errors."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="a folder of shop files, such as MK01-15")
    parser.add_argument("--objective", choices=OBJECTIVES, default="makespan")
    arguments = parser.parse_args()
    splits, objective = (
        Splits(read_skeletons(arguments.skeletons), varied=True),
        OBJECTIVES[arguments.objective],
    )
    release, rng = current.release(objective), np.random.default_rng(0)
    found: dict[str, list[Floats]] = {kind: [] for kind in KINDS}
    scenarios = (
        splits.scenario("validation", index, objective=objective) for index in count(FIRST_SCENARIO)
    )
    while any(len(found[kind]) < SCENARIOS for kind in KINDS):
        scenario = next(scenarios)
        if 0 < scenario.order_count <= MOST_ORDERS and len(found[kind_of(scenario)]) < SCENARIOS:
            scale = cost_scale(scenario, objective)
            each = [gains(release, *state, rng, scale) for state in states(release, scenario)]
            found[kind_of(scenario)].append(np.mean(each, axis=0))
    rows = [
        [way, *(_with_margin(np.array(found[kind])[:, column]) for kind in KINDS)]
        for column, way in enumerate(WAYS)
    ]
    print(f"Gain on the best single rule, over {SCENARIOS} scenarios of each kind:\n")
    print_table(("picked by", *KINDS), rows, right=(1, 2, 3))


def _with_margin(values: Floats) -> str:
    return f"{values.mean():+.2f}% ± {1.96 * sem(values):.2f}"


if __name__ == "__main__":
    main()
