"""A live decision at about 330 jobs, in this checkout beside an earlier one. It needs Linux.

Each checkout serves in a process of its own. For every order and breakdown of some scenarios, both
open a shop with the work that was open just then, and are sent that event in turn over HTTP.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from http.client import HTTPConnection
from itertools import count, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import dsevolve
from benchmarks.latency import SIZES, known_at
from dsevolve.cli.output import print_table
from sim.formats.documents import scenario_json
from sim.generation.splits import HELD_OUT, Splits, read_skeletons
from sim.model.scenario import Scenario

SCENARIOS, ROUNDS = 2, 3


class Service(NamedTuple):
    """A checkout's process, and a connection to it."""

    pid: int
    connection: HTTPConnection

    def ask(self, method: str, path: str, body: str | None = None) -> None:
        """Send a request, which must succeed."""
        self.connection.request(method, f"/shops/timed{path}", body)
        answer = self.connection.getresponse()
        content = answer.read()
        assert answer.status < 300, content

    def cpu_seconds(self) -> float:
        """Of all its threads so far."""
        files = Path(f"/proc/{self.pid}/task").glob("*/schedstat")
        return sum(int(file.read_text().split()[0]) for file in files) / 1e9

    def timed(self, opening: str, event: str, top_k: int) -> tuple[float, float]:
        """The milliseconds that an event takes: on the clock, and of the service's CPU."""
        self.ask("PUT", f"?top_k={top_k}", opening)
        cpu, began = self.cpu_seconds(), time.perf_counter()
        self.ask("POST", "/events", event)
        took = time.perf_counter() - began, self.cpu_seconds() - cpu
        self.ask("DELETE", "")
        return 1000 * took[0], 1000 * took[1]


@contextmanager
def serving(checkout: Path) -> Iterator[Service]:
    """The service of a checkout, with an empty home."""
    command = [sys.executable, "-P", "-m", "dsevolve", "serve", "--port", "0"]
    with tempfile.TemporaryDirectory() as home:
        settings = os.environ | {"DSEVOLVE_HOME": home, "PYTHONPATH": str(checkout.absolute())}
        with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as process:
            try:
                assert process.stdout is not None
                address = process.stdout.readline().split("//")[-1].strip()
                yield Service(process.pid, HTTPConnection(address))
            finally:
                process.terminate()


def decisions(scenario: Scenario) -> Iterator[tuple[str, str]]:
    """For each order and breakdown, the shop just before it and the event, as JSON."""
    played, planned = dsevolve.run(scenario, "MWKR"), {"operations": {"__all__": {"times"}}}
    events: dict[float, dict[str, Any]] = {
        each.start: {"type": "machine_down", "machine": each.machine}
        for each in scenario.breakdowns
    }
    for job in (job for job in scenario.jobs if job.arrival):
        order = events.setdefault(job.arrival, {"type": "order", "jobs": []})
        order["jobs"].append({"id": job.id} | job.model_dump(include=planned))
    for now, event in events.items():
        opening = scenario_json(known_at(scenario, played, now * (1 - 1e-9)))
        yield opening, json.dumps({"id": "1", "time": 0.001, **event})


def main() -> None:
    """Print the medians over the decisions, each of which counts with its fastest round."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("others", type=Path, nargs="+", help="the folders of earlier checkouts")
    parser.add_argument("--skeletons", type=Path, help="a folder of shop files, such as MK01-15")
    arguments = parser.parse_args()
    splits, rows = Splits(read_skeletons(arguments.skeletons)), []
    drawn = (splits.scenario(HELD_OUT[1], index) for index in count())
    scenarios = islice((s for s in drawn if len(s.jobs) in SIZES["about 330"]), SCENARIOS)
    cases = [case for scenario in scenarios for case in decisions(scenario)]
    checkouts = [Path(__file__).parents[1], *arguments.others]
    with ExitStack() as stack:
        services = [stack.enter_context(serving(checkout)) for checkout in checkouts]
        for top_k in 1, 20:
            times = np.array(
                [
                    [[each.timed(*case, top_k) for each in services] for case in cases]
                    for _ in range(ROUNDS)
                ]
            ).min(axis=0)  # (decisions, checkouts, clock and CPU)
            for place, checkout in enumerate(checkouts):
                own, ratios = times[:, place], times[:, 0] / times[:, place]
                figures = (*np.median(own, axis=0), *np.median(ratios, axis=0))
                rows.append([str(top_k), checkout.name, *(f"{each:.2f}" for each in figures)])
    print(f"{len(cases)} decisions. A ratio is this checkout's time over that row's.\n")
    print_table(("K", "checkout", "ms", "CPU ms", "ratio", "CPU ratio"), rows, right=range(2, 6))


if __name__ == "__main__":
    main()
