"""The cost of held-out bursts with due dates, beside the classical rules or CP-SAT.

With `--cpsat` it takes three scenarios of each skeleton, since CP-SAT gets 1 s at every event.
"""

import argparse
from pathlib import Path

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from plant_tables.folders import read_skeletons
from selector.evaluation.evidence import percent_below
from selector.evaluation.solver import Solver
from selector.playing import play
from sim.generation.splits import HELD_OUT, Splits
from sim.model.objective import FLOW_TIME, OBJECTIVES, TARDINESS, Objective
from sim.model.scenario import Scenario
from sim.native.records import Floats
from sim.rules.classical import NAMED_RULES

PEER, BEST_RULE = "CP-SAT, 1 s an event", "--rule best"
SETTINGS = {"default": {}, "--top-k 1": {"top_k": 1}}


def cost(method: str, scenario: Scenario, objective: Objective) -> float:
    """A method's cost, once its schedule is seen to be feasible."""
    if method == PEER:
        schedule = play(scenario, Solver(objective, 1))
    else:
        schedule = dsevolve.run(scenario, objective=objective.name, **SETTINGS[method])  # type: ignore[arg-type]
    assert not dsevolve.check(scenario, schedule) and schedule.cost is not None
    return schedule.cost


def _below(ours: Floats, theirs: Floats) -> str:
    return (
        "" if ours is theirs else "{:.1f}% ({:.1f} to {:.1f})".format(*percent_below(ours, theirs))
    )


def main() -> None:
    """Print each method's mean, and how far it is below the others' with a paired 95% interval."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skeletons", type=Path, help="the folder of MK01-15")
    parser.add_argument(
        "--objective", choices=(TARDINESS.name, FLOW_TIME.name), default="tardiness"
    )
    parser.add_argument("--cpsat", action="store_true", help="set them beside CP-SAT too")
    parser.add_argument("--each", type=int, help="scenarios of each held-out skeleton: 15, or 3")
    arguments = parser.parse_args()
    objective, each = (
        OBJECTIVES[arguments.objective],
        arguments.each or (3 if arguments.cpsat else 15),
    )
    splits = Splits(read_skeletons(arguments.skeletons))
    scenarios = [
        splits.scenario(split, index, objective=objective)
        for split in HELD_OUT
        for index in range(each * len(splits.skeletons[split]))
    ]

    names = list(NAMED_RULES)
    by_rule = dsevolve.costs(scenarios, [*names, "best"], objective.name).T
    position = int(by_rule[:-1].sum(axis=1).argmin())
    classical = names[position]
    costs = {classical: by_rule[position], BEST_RULE: by_rule[-1]}
    for method in (*SETTINGS, PEER) if arguments.cpsat else SETTINGS:
        costs[method] = np.array([cost(method, s, objective) for s in scenarios])

    others = [name for name in (classical, BEST_RULE, PEER) if name in costs]
    rows = [
        [method, f"{own.mean():.0f}", *(_below(own, costs[other]) for other in others)]
        for method, own in costs.items()
    ]
    columns = f"{len(scenarios)} bursts", "mean", *(f"below {other}" for other in others)
    print_table(columns, rows, right=range(1, len(columns)))


if __name__ == "__main__":
    main()
