"""The live service's latency over HTTP, beside the same decision on the reference simulator."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from http.client import HTTPConnection
from itertools import count, islice
from pathlib import Path
from statistics import fmean, median
from typing import Any, NamedTuple

import httpx
import numpy as np

from dsevolve.cli.output import print_table
from dsevolve.service.http.floor import Json
from dsevolve.service.http.replay import Client, replay
from plant_tables.folders import read_skeletons
from rules_store.releases import SHIPPED, Release
from selector.fingerprint import fingerprint
from sim.generation.plants import plant_stream
from sim.generation.splits import Splits
from sim.kernel import Simulation
from sim.model.objective import ON_TIME
from sim.model.scenario import Breakdown, Running, Scenario
from sim.model.schedule import Schedule
from sim.reference import simulate
from sim.rules.classical import CLASSICAL
from sim.rules.language import parse

JOBS, DAYS = range(300, 351), 4  # A plant has its book, and the orders of so many days.
# Decisions that are made again on the reference simulator, by K.
REDONE = {1: 5, 20: 1}


class Timing(NamedTuple):
    """One request: how long its answer took, and when in which scenario it was sent."""

    ms: float
    time: float
    scenario: Scenario


class Timed(Client):
    """Times each event from sending its first byte to having the reply's last."""

    def __init__(self, http: httpx.Client, name: str, scenario: Scenario, log: Any) -> None:
        super().__init__(http, name)
        self.scenario, self.log = scenario, log
        self.connection = HTTPConnection(http.base_url.host, http.base_url.port)

    def send(self, now: float, event: Json) -> Json:
        """Report an event, and log it under "decision" if it picks a rule."""
        self.sent += 1
        body = json.dumps({"id": self.sent, "time": now, **event}).encode()
        began = time.perf_counter()
        self.connection.request("POST", f"{self.path}/events", body)
        answer = self.connection.getresponse().read()
        kind = "decision" if event["type"] in ("order", "machine_down") else "other"
        self.log[kind].append(Timing(1000 * (time.perf_counter() - began), now, self.scenario))
        reply: Json = json.loads(answer)
        return reply


def known_at(scenario: Scenario, played: Schedule, now: float) -> Scenario:
    """What the scheduler knows at a moment, as a scenario that starts then."""
    begun = {entry.job: entry for entry in played.operations if entry.start < now}
    jobs = []
    for job in (job for job in scenario.jobs if job.arrival <= now):
        planned = tuple(operation.model_copy(update={"actual": {}}) for operation in job.operations)
        facts: dict[str, Any] = {"arrival": 0.0, "operations": planned}
        if last := begun.get(job.id):
            facts["done"] = last.index + (last.end <= now)
            if last.end > now:
                left = last.start + planned[last.index].times[last.machine] - now
                facts["running"] = Running(machine=last.machine, left=max(0.0, left))
        jobs.append(job.model_copy(update=facts))
    stops = [b for b in scenario.breakdowns if b.start <= now < b.end]
    breakdowns = tuple(Breakdown(machine=b.machine, start=0, end=b.end - now) for b in stops)
    return scenario.model_copy(update={"jobs": tuple(jobs), "breakdowns": breakdowns})


def reference_ms(known: Scenario, top_k: int) -> float:
    """The decision's rollouts alone: two probes, and the leading rules that give the makespan."""
    release = Release.open(SHIPPED)
    scores = release.weights.scores(fingerprint(Simulation.begin(known).forecast()), "order")
    leaders = [release.library.texts[release.library.ids[i]] for i in np.argsort(scores)[:top_k]]
    rules = [parse(text) for text in (CLASSICAL["SPT"], CLASSICAL["LPT"], *leaders)]
    began = time.perf_counter()
    for rule in rules:
        simulate(known, rule)
    return 1000 * (time.perf_counter() - began)


def row(http: httpx.Client, size: str, scenarios: list[Scenario], top_k: int | None) -> list[str]:
    """Replay some scenarios. With a `top_k`, the reference simulator redoes some decisions."""
    log: dict[str, list[Timing]] = defaultdict(list)
    settings = {"top_k": top_k} if top_k else {}
    played = {
        s.name: replay(s, Timed(http, f"{size} {s.name}", s, log), settings) for s in scenarios
    }
    times = {kind: [timing.ms for timing in timings] for kind, timings in log.items()}
    figures = [f(times[kind]) for kind in ("decision", "other") for f in (median, _p99)]
    cells = [
        size,
        str(top_k or "default"),
        str(len(log["decision"])),
        *(f"{ms:.1f}" for ms in figures),
    ]
    if not top_k:
        return [*cells, "", ""]
    # The reference is too slow for them all, so it gets some from evenly spaced ranks.
    ranked, wanted = sorted(log["decision"], key=lambda timing: timing.ms), REDONE[top_k]
    redone = [ranked[len(ranked) * (2 * n + 1) // (2 * wanted)] for n in range(wanted)]
    known = (known_at(each.scenario, played[each.scenario.name], each.time) for each in redone)
    plain = fmean(reference_ms(each, top_k) for each in known)
    return [*cells, f"{plain:,.0f}", f"{plain / fmean(each.ms for each in redone):,.0f}x"]


def _p99(values: list[float]) -> float:
    return float(np.percentile(values, 99))


def main() -> None:
    """Print the figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="a folder of shop files, such as MK01-15")
    parser.add_argument("--scenarios", type=int, default=2, help="of each kind")
    parser.add_argument(
        "--top-k", type=int, choices=REDONE, help="the paper's method, for makespan"
    )
    arguments = parser.parse_args()
    splits, top_k = Splits(read_skeletons(arguments.skeletons)), arguments.top_k
    kinds: dict[str, Iterator[Scenario]] = {
        "bursts, makespan": (splits.scenario("generalisation", n) for n in count()),
        "bursts, on_time": (
            splits.scenario("generalisation", n, objective=ON_TIME) for n in count()
        ),
        "plants, on_time": (plant_stream("test", n, days=DAYS) for n in count()),
    }
    chosen = {
        kind: list(islice((each for each in drawn if len(each.jobs) in JOBS), arguments.scenarios))
        for kind, drawn in islice(kinds.items(), 1 if top_k else None)
    }
    command = [sys.executable, "-m", "dsevolve", "serve", "--port", "0"]
    with tempfile.TemporaryDirectory() as home:
        settings = os.environ | {"DSEVOLVE_HOME": home}
        with subprocess.Popen(command, env=settings, stdout=subprocess.PIPE, text=True) as service:
            try:
                assert service.stdout is not None
                url = service.stdout.readline().split()[-1]
                with httpx.Client(base_url=url, trust_env=False, timeout=60) as http:
                    rows = [row(http, *kind, top_k) for kind in chosen.items()]
            finally:
                service.terminate()
    columns = "330 jobs", "K", "decisions", "median", "p99", "other events", "p99"
    print("Milliseconds. A decision is an order or a breakdown.\n")
    print_table((*columns, "reference", "ratio"), rows, right=range(1, 9))


if __name__ == "__main__":
    main()
