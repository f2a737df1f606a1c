"""CPU time of an event in the live service, early and late in a long stream of jobs.

An event should cost what the open work makes it cost, however much has gone before. The stream is
the same hundred jobs in round after round, played through a session without HTTP. In the rounds
that are timed, a newly opened shop is sent the same events in turn. The two have the same open work
and meet the same load on the computer, so their ratio is the cost of the past alone.
"""

import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any, Final

import numpy as np

from dsevolve.cli.output import print_table
from dsevolve.service import views
from dsevolve.service.http.floor import Json
from dsevolve.service.http.replay import replay
from dsevolve.service.registry import Registry, holding
from dsevolve.service.repeats import first_reply
from dsevolve.service.settings import Settings
from rules_store.home import Home
from sim.generation.streams import stream
from sim.model.scenario import Scenario

JOBS, ROUNDS = 100, 20
OBJECTIVE: Final = "tardiness"
GAP = 10_000  # Between rounds, which is time enough for a round's work.
TIMED = (1, 4, 9, 17, 19)


def long_stream() -> Scenario:
    """One stream many times over. Its times differ a little, so that no kind comes twice."""
    one = stream(np.random.default_rng(0), name="stream", jobs=JOBS, utilisation=0.85)
    jobs = [
        job.model_dump(include={"weight"})
        | {"id": f"{job.id}.{turn}", "arrival": job.arrival + turn * GAP}
        | {"due": (job.due or 0) + turn * GAP}
        | {
            "operations": [
                {"times": {name: length + turn / 1024 for name, length in each.times.items()}}
                for each in job.operations
            ]
        }
        for turn in range(ROUNDS)
        for job in one.jobs
    ]
    return Scenario.model_validate({"machines": one.machines, "jobs": jobs})


class Floor:
    """A client for `replay` that calls the sessions itself."""

    def __init__(self, registry: Registry, scenario: Scenario) -> None:
        self.registry, self.sent = registry, 0
        # The CPU seconds of each event, by round, shop and whether it is an order.
        self.seconds: dict[tuple[int, str, bool], list[float]] = defaultdict(list)
        empty = scenario.model_copy(update={"jobs": ()})
        for name in ("old", *(f"new {turn}" for turn in TIMED)):
            registry.put(name, empty, None, Settings(objective=OBJECTIVE), [])

    def request(self, method: str, route: str = "", **details: Any) -> Json:
        """The reply to opening the shop, or its plan."""
        session = self.registry["old"]
        if method == "PUT":
            return first_reply(session.context.journal, session.row).model_dump()
        return views.plan(session, session.moment, recent=True)[1].model_dump()

    def send(self, now: float, event: Json) -> Json:
        """Report an event. The shops take it in turns to be first."""
        self.sent, turn, replies = self.sent + 1, int(now // GAP), {}
        shops = [("old", "old"), *([("new", f"new {turn}")] if turn in TIMED else [])]
        for age, name in shops[:: 1 if self.sent % 2 else -1]:
            session, began = self.registry[name], time.thread_time()
            _, replies[age], _ = session.handle({"id": str(self.sent), "time": now, **event})
            self.seconds[turn, age, event["type"] == "order"].append(time.thread_time() - began)
        return replies["old"].model_dump(exclude={"decision"})


def main() -> None:
    """Print the mean of each timed round, also as a multiple of the new shop's."""
    scenario = long_stream()
    with (
        tempfile.TemporaryDirectory() as folder,
        holding(Home(Path(folder)), most_shops=1 + len(TIMED), most_jobs=JOBS) as registry,
    ):
        floor = Floor(registry, scenario)
        replay(scenario, floor, {})  # type: ignore[arg-type]
    rows = []
    for turn in TIMED:
        rows.append([f"{turn * JOBS + 1:,} to {(turn + 1) * JOBS:,}"])
        for is_order in (False, True):
            old, new = (fmean(floor.seconds[turn, age, is_order]) for age in ("old", "new"))
            rows[-1] += [f"{1000 * old:.2f}", f"{old / new:.2f}x"]
    columns = "jobs", "start or finish, ms", "to a new shop", "order, ms", "to a new shop"
    print_table(columns, rows, right=range(5))


if __name__ == "__main__":
    main()
