"""This checkout beside an earlier one: the time of makespan rollouts, and whether schedules agree.

Each checkout runs in a process of its own. They take turns, so that a change in the machine's speed
falls on both.
"""

import argparse
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path
from statistics import median

SCENARIOS, COPIES, ROUNDS = 16, 10, 31
# The second is the best rule of the first release, which every checkout knows.
RULES = ("MWKR", "r-16cc9782a6")
WORK = ("MWKR rollouts", "an evolved rule's rollouts", "whole runs with the selector")


def answer(folder: Path) -> None:
    """Time each kind of `WORK` for every line of input, using only what both checkouts have."""
    import dsevolve
    from sim.kernel import Simulation, roll_out
    from sim.rules.compiler import compile_rules
    from sim.rules.language import parse

    scenarios = [dsevolve.load(path) for path in sorted(folder.glob("*.json"))]
    runs = [dsevolve.run(scenario, rule).operations for scenario in scenarios for rule in RULES]
    print(hashlib.sha256(repr(runs).encode()).hexdigest(), flush=True)
    origins = [Simulation.begin(scenario) for scenario in scenarios]
    texts = [next(iter(dsevolve.run(scenarios[0], r).rules.values())) for r in RULES]
    for _ in sys.stdin:
        times = [time.thread_time()]
        for rule in compile_rules([parse(text) for text in texts]):
            roll_out(origins, [rule] * COPIES, threads=1)
            times.append(time.thread_time())
        for scenario in scenarios[:4]:
            dsevolve.run(scenario)
        times.append(time.thread_time())
        print(
            json.dumps([end - start for start, end in pairwise(times)]),
            flush=True,
        )


def started(checkout: Path, folder: str) -> "subprocess.Popen[str]":
    """A process that answers with the code of a checkout."""
    return subprocess.Popen(
        [sys.executable, "-P", __file__, str(checkout), "--answer", folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=os.environ | {"PYTHONPATH": str(checkout.absolute()), "DSEVOLVE_HOME": folder},
    )


def reply(process: "subprocess.Popen[str]", *, ask: bool = True) -> str:
    """A process's next line."""
    assert process.stdin and process.stdout
    if ask:
        print(file=process.stdin, flush=True)
    return process.stdout.readline()


def main() -> None:
    """Print the median ratio of times for each kind of work."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the folder of the earlier checkout")
    parser.add_argument("--skeletons", type=Path, help="a folder of shop files, such as MK01-15")
    parser.add_argument("--answer", type=Path, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.answer:
        return answer(arguments.answer)

    from sim.formats.documents import scenario_json
    from sim.generation.splits import Splits, read_skeletons

    splits = Splits(read_skeletons(arguments.skeletons))
    with tempfile.TemporaryDirectory() as folder:
        for index in range(SCENARIOS):
            Path(folder, f"{index:02}.json").write_text(
                scenario_json(splits.scenario("test", index))
            )
        with (
            started(Path(__file__).parents[1], folder) as ours,
            started(arguments.other, folder) as theirs,
        ):
            same = reply(ours, ask=False) == reply(theirs, ask=False)
            rounds = [(json.loads(reply(ours)), json.loads(reply(theirs))) for _ in range(ROUNDS)]
    verdict = "the same" if same else "DIFFERENT"
    print(f"Under the same rules, the schedules of {SCENARIOS} scenarios are {verdict}.")
    for position, work in enumerate(WORK):
        ratios = [new[position] / old[position] for new, old in rounds]
        print(
            f"{work}: {median(ratios):.3f} times as long ({min(ratios):.2f} to {max(ratios):.2f})"
        )


if __name__ == "__main__":
    main()
