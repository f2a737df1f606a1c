"""Weighted tardiness on held-out bursts, beside CP-SAT solving again for 1 s at each event.

CP-SAT is slow, so this takes a few scenarios of each skeleton. `dsevolve bench` takes them all.
"""

import argparse
from pathlib import Path

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from selector.evaluation.evidence import percent_below
from selector.policy import play, with_fallback
from sim.generation.splits import HELD_OUT, Splits, read_skeletons
from sim.model.objective import TARDINESS
from sim.model.scenario import Scenario
from sim.planning.cpsat import solved_sequence
from sim.rules.classical import NAMED_RULES

PEER = "CP-SAT, 1 s an event"
METHODS = {
    "default": {},
    "--top-k 20": {"top_k": 20},
    "--budget 1": {"budget": 1},
    "WMDD": {"rule": "WMDD"},
}


def cost(method: str, scenario: Scenario) -> float:
    """A method's weighted tardiness, once its schedule is seen to be feasible."""
    if method == PEER:
        policy = with_fallback("WMDD", NAMED_RULES["WMDD"])
        schedule = play(scenario, policy, 1, solved_sequence, TARDINESS)
    else:
        schedule = dsevolve.run(scenario, objective="tardiness", **METHODS[method])  # type: ignore[arg-type]
    assert not dsevolve.check(scenario, schedule) and schedule.cost is not None
    return schedule.cost


def main() -> None:
    """Print each method's mean, and how far it is below the peer's and the default's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("skeletons", type=Path, help="the folder of MK01-15")
    parser.add_argument("--each", type=int, default=3, help="scenarios of each held-out skeleton")
    arguments = parser.parse_args()
    splits = Splits(read_skeletons(arguments.skeletons))
    scenarios = [
        splits.scenario(split, index, objective=TARDINESS)
        for split in HELD_OUT
        for index in range(arguments.each * len(splits.skeletons[split]))
    ]
    costs = {m: np.array([cost(m, each) for each in scenarios]) for m in (*METHODS, PEER)}
    rows = [
        [method, f"{own.mean():.0f}"]
        + [
            "{:.1f}% ({:.1f} to {:.1f})".format(*percent_below(own, costs[other]))
            for other in (PEER, "default")
        ]
        for method, own in costs.items()
    ]
    columns = f"{len(scenarios)} bursts", "mean", "below CP-SAT", "below the default"
    print_table(columns, rows, right=(1, 2, 3))


if __name__ == "__main__":
    main()
