"""How often the firm hours change while all advice is followed, and what firmness costs."""

import argparse
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from dsevolve.cli.output import print_table
from dsevolve.service import views
from dsevolve.service.firm_hours import firm_work
from dsevolve.service.http.floor import Json
from dsevolve.service.http.replay import Client, replay
from dsevolve.service.registry import Registry, holding
from dsevolve.service.session import Session
from dsevolve.service.settings import Settings, read_firm
from rules_store.home import Home
from selector.evaluation.evidence import percent_below
from sim.generation.plants import PlantSplit, plant_stream
from sim.model.scenario import Scenario

Lists = dict[str, list[tuple[str, int]]]


def coming_work(session: Session, hours: int = 1) -> Lists:
    """Each machine's order of work for so many times the default firm hours."""
    moment, lists = session.moment, defaultdict(list)
    length = hours * read_firm(None, session.clock)
    for job, index, machine, _ in firm_work(moment.timeline.head, moment.outlook, length):
        lists[machine].append((job, index))
    return lists


def changes_firm_hours(session: Session, event: Json) -> bool:
    """Send an event, and say whether any of that work has lost its machine or its place there."""
    before = coming_work(session)
    session.handle(event)
    after = coming_work(session, hours=1_000)
    return any(after[machine][: len(own)] != own for machine, own in before.items())


class Floor(Client):
    """A floor without HTTP."""

    def __init__(self, registry: Registry, name: str) -> None:
        self.registry, self.name, self.sent = registry, name, 0

    def request(self, method: str, route: str = "", **details: Any) -> Json:
        """Do what the service would."""
        if method == "PUT":
            shop, settings = Scenario(**details["json"]), Settings(**details["params"])
            return self.registry.put(self.name, shop, None, settings, []).model_dump()
        session = self.registry[self.name]
        if method == "GET":
            return views.plan(session, session.moment, recent=False)[1].model_dump()
        self.report(session, details["json"])
        return session.reply().model_dump()

    def report(self, session: Session, event: Json) -> None:
        """Send one event."""
        session.handle(event)


class Watching(Floor):
    """It counts the events of each type, and those that change the plan."""

    def __init__(self, registry: Registry, name: str) -> None:
        super().__init__(registry, name)
        self.events, self.changes = Counter[str](), Counter[str]()

    def report(self, session: Session, event: Json) -> None:
        """Send one event."""
        if (kind := event["type"]) in ("finished", "order"):
            self.events[kind] += 1
            self.changes[kind] += changes_firm_hours(session, event)
        else:
            session.handle(event)


def played(split: PlantSplit, days: int, index: int, *, firm: float | None) -> list[float]:
    """A plant's cost, and its finishes and its orders, each with those that change the plan."""
    with (
        tempfile.TemporaryDirectory() as folder,
        holding(Home(Path(folder)), most_shops=1, most_jobs=9_999) as registry,
    ):
        floor = Watching(registry, "plant")
        plan = replay(plant_stream(split, index, days=days), floor, {"firm": firm})
    counts = (n[kind] for kind in ("finished", "order") for n in (floor.events, floor.changes))
    return [plan.cost or 0.0, *counts]


def main() -> None:
    """Print the figures for generated plants. The kinds take turns."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plants", type=int, default=20)
    parser.add_argument("--days", type=int, default=10, help="working days of orders")
    parser.add_argument("--split", choices=("validation", "test"), default="test")
    arguments = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        work, plants = partial(played, arguments.split, arguments.days), range(arguments.plants)
        both = [pool.map(partial(work, firm=hours), plants) for hours in (None, 0)]
        firm, free = (np.array(list(each)).T for each in both)
    rows = [
        (name, f"{cost:.1f}", f"{moved / finishes:.1%}", f"{shaken / orders:.1%}")
        for name, own in (("4 hours", firm), ("0", free))
        for cost, finishes, moved, orders, shaken in [own.sum(axis=1)]
    ]
    print_table(
        ("firm", "cost", "finishes that change it", "orders that do"), rows, right=(1, 2, 3)
    )
    saved, low, high = percent_below(firm[0], free[0])
    print(f"Firmness costs {-saved:.1f}% ({-high:.1f} to {-low:.1f}).")


if __name__ == "__main__":
    main()
