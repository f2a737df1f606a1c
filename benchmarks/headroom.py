"""How much any way of picking rules could gain on the best single rule, once luck is averaged out.

Each state of some validation scenarios gets two sets of futures, which have the scenario's orders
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
from rules_store import current
from rules_store.releases import Release
from selector.fingerprint import Occasion
from selector.policy import SelectorPolicy
from sim.generation.splits import Splits, read_skeletons
from sim.kernel import Simulation, roll_out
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


def gains(release: Release, state: Simulation, event: Occasion, rng: np.random.Generator) -> Floats:
    """The percent by which each of `WAYS` shortens the makespan, among the selector's first few."""
    forecast = state.forecast()
    ranked = SelectorPolicy(release.library, release.weights).ranked(forecast, event)
    names = [*(name for name, _ in islice(ranked, RULES)), release.manifest.best_rule]
    rules = [rule for _, rule in release.library.named(names)]
    origins = [forecast, *(redrawn(state, rng) for _ in range(2 * FUTURES))]
    makespans = np.nan_to_num(roll_out(origins, rules)["makespan"], nan=np.inf)
    planned, seen, scored = makespans[0], makespans[1 : 1 + FUTURES], makespans[1 + FUTURES :]
    picks = [0, planned[:RULES].argmin(), seen[0].argmin(), seen.mean(axis=0).argmin()]
    reached = np.array([*scored.mean(axis=0)[picks], scored.min(axis=1).mean()])
    percent: Floats = 100 * (1 - reached / scored[:, -1].mean())
    return percent


def states(release: Release, scenario: Scenario) -> Iterator[tuple[Simulation, Occasion]]:
    """Those of each decision, under the best single rule."""
    ((_, rule),) = release.library.named([release.manifest.best_rule])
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
    splits = Splits(read_skeletons(parser.parse_args().skeletons), varied=True)
    release, rng = current.release(), np.random.default_rng(0)
    found: dict[str, list[Floats]] = {kind: [] for kind in KINDS}
    scenarios = (splits.scenario("validation", index) for index in count(FIRST_SCENARIO))
    while any(len(found[kind]) < SCENARIOS for kind in KINDS):
        scenario = next(scenarios)
        if scenario.order_count and len(found[kind_of(scenario)]) < SCENARIOS:
            each = [gains(release, *state, rng) for state in states(release, scenario)]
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
