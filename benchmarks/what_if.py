"""The time that a what-if takes against a rollout's, and how well `on_time` is calibrated."""

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np

from dsevolve.cli.output import print_table
from dsevolve.service import views
from dsevolve.service.events import Settings
from dsevolve.service.http.floor import Json
from dsevolve.service.http.replay import replay
from dsevolve.service.prospects import prospects
from dsevolve.service.registry import Registry, holding
from dsevolve.service.what_if import Question, what_if
from plant_tables.folders import read_skeletons
from rules_store.home import Home
from sim.analysis.metrics import lateness
from sim.generation.due_dates import Terms, with_due_dates
from sim.generation.generator import Skeleton, static
from sim.generation.splits import Splits
from sim.kernel import roll_out
from sim.model.objective import TARDINESS
from sim.model.scenario import Scenario

OPEN_JOBS, REPEATS, FIFTHS = 330, 9, 5


def seconds(work: Callable[[], object]) -> float:
    """By the wall clock."""
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def print_speed(registry: Registry, splits: Splits) -> None:
    """Of quoting one more order."""
    skeleton, rng = splits.skeletons["test"][-1], np.random.default_rng(0)
    large = Skeleton(skeleton.scenario)
    large.load, large.size = large.load * OPEN_JOBS / large.size, OPEN_JOBS
    shop = with_due_dates(static(large, rng, name="large"), large, Terms(1), rng)
    registry.put("large", shop, None, Settings(objective=TARDINESS.name), [])
    session, quote = registry["large"], shop.jobs[0].model_dump() | {"id": "quote"}
    state = session.moment.timeline.head
    assert state.switch is not None
    forecast, rule = state.simulation.forecast(), state.switch.rule
    question = Question(events=[{"type": "order", "jobs": [quote]}])
    times = [
        (
            seconds(lambda: what_if(session, question)),
            seconds(lambda: roll_out([forecast], [rule] * 20, threads=1)) / 20,
        )
        for _ in range(REPEATS)
    ]
    print(
        f"A what-if at {OPEN_JOBS} jobs takes {median(t for t, _ in times):.2f} s, which is "
        f"{median(whole / one for whole, one in times):.0f} rollouts on one core."
    )


class Asking:
    """A client without HTTP, which asks for the open jobs' chances once, at some time."""

    def __init__(self, registry: Registry, name: str, at: float) -> None:
        self.registry, self.name, self.at, self.sent = registry, name, at, 0
        self.chances: dict[str, float] | None = None

    def request(self, method: str, _route: str = "", **details: Any) -> Json:
        """Open the shop, or give its plan."""
        if method == "PUT":
            shop, settings = Scenario(**details["json"]), Settings(**details["params"])
            return self.registry.put(self.name, shop, None, settings, []).model_dump()
        session = self.registry[self.name]
        return views.plan(session, session.moment, recent=False)[1].model_dump()

    def send(self, now: float, event: Json) -> Json:
        """Report an event."""
        session, self.sent = self.registry[self.name], self.sent + 1
        reply = session.handle({"id": self.sent, "time": now, **event})[1]
        if self.chances is None and now >= self.at and not reply.start_now:
            jobs = prospects(session.moment, *views.plan(session, session.moment, recent=True))
            self.chances = {job.id: job.on_time for job in jobs if (job.end or 0) > now}
        return reply.model_dump()


def print_calibration(registry: Registry, scenarios: list[Scenario], *, more_orders: bool) -> None:
    """Chances are asked for just after the last order, or else just after the first new one."""
    pairs = []
    for scenario in scenarios:
        arrivals = sorted({job.arrival for job in scenario.jobs})
        client = Asking(registry, scenario.name, arrivals[1 if more_orders else -1])
        played = replay(scenario, client, {"objective": TARDINESS.name})  # type: ignore[arg-type]
        late = lateness(scenario.jobs, played.operations)
        pairs += [(chance, job not in late) for job, chance in (client.chances or {}).items()]
        registry.update(scenario.name, closed=True)
    said, happened = np.array(pairs).T
    fifth = np.minimum(FIFTHS - 1, (said * FIFTHS).astype(int))
    rows = [
        (
            f"{20 * n}% to {20 * n + 20}%",
            own.sum(),
            f"{said[own].mean():.0%}",
            f"{happened[own].mean():.0%}",
        )
        for n in range(FIFTHS)
        if (own := fifth == n).any()
    ]
    title = "orders keep coming" if more_orders else "no further orders"
    print_table((title, "jobs", "said", "on time"), rows, right=(1, 2, 3))


def main() -> None:
    """Print both."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    parser.add_argument("--scenarios", type=int, default=40, help="for the calibration")
    arguments = parser.parse_args()
    splits = Splits(read_skeletons(arguments.skeletons))
    scenarios = [
        splits.scenario("test", n, objective=TARDINESS) for n in range(arguments.scenarios)
    ]
    with (
        tempfile.TemporaryDirectory() as folder,
        holding(Home(Path(folder)), most_shops=9, most_jobs=9_999) as registry,
    ):
        print_speed(registry, splits)
        for more_orders in (False, True) if scenarios else ():
            print_calibration(registry, scenarios, more_orders=more_orders)


if __name__ == "__main__":
    main()
