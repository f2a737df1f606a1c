"""What a plant gains by a build on three weeks of its history, and by seven nights after that.

It runs the flows themselves. Each plant has a home under FOLDER, so a stopped run goes on.
"""

import argparse
import json
import os
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

import numpy as np

from benchmarks.firmness import Floor
from dsevolve.cli.operating import prepare_to_run_a_flow
from dsevolve.cli.output import print_table
from dsevolve.service.http.floor import Json
from dsevolve.service.http.replay import replay
from dsevolve.service.registry import Registry, holding
from rules_store import plants, releases
from rules_store.home import Home
from rules_store.releases import Release
from selector.deciding import Decider
from selector.evaluation.evidence import percent_below
from selector.playing import run_under
from sim.formats.documents import scenario_json
from sim.generation.plants import KINDS, METAL, PlantSplit, any_plant, with_orders
from sim.kernel import Simulation, Stakes
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario
from sim.rules.classical import NAMED_RULES
from sim.rules.compiler import compile_rules
from sim.rules.language import parse

DAY = 24 * 60
WEEK = 7 * DAY
HISTORY, JUDGED, NIGHTS = 3 * WEEK, 12 * WEEK, 7
# After a week of nights, so that neither release has seen any of it.
JUDGED_FROM = HISTORY + NIGHTS * DAY
MOST_PERIODS = 8
TRADES, BOOK_SHARE, _SEED = (*KINDS, METAL), 0.4, 2**32 - 5


def busy_plant(split: PlantSplit, index: int, until: float, *, demand: float = 1.0) -> Scenario:
    """A generated plant and its orders until a time. The trades take turns.

    With the generator's own promises, many a plant has no late order once its first book is done.
    Here the book and the allowances for queueing are smaller, and nearer to its usual state.

    Args:
        demand: how many times as many orders come as the plant was sized for.
    """
    rng = np.random.default_rng([_SEED, get_args(PlantSplit).index(split), index])
    plant = any_plant(rng, trade := TRADES[index % len(TRADES)])
    traits = plant.traits._replace(backlog=BOOK_SHARE * plant.traits.backlog)
    traits = traits._replace(orders_a_day=demand * traits.orders_a_day)
    days = traits.week.days * (1 + int(until // WEEK))
    name = f"{trade}-{split}-{index}"
    return with_orders(plant._replace(traits=traits), rng, name=name, days=days)


def between(stream: Scenario, first: float, last: float) -> Scenario:
    """The stream with only the orders and breakdowns of a period."""
    jobs = tuple(job for job in stream.jobs if first <= job.arrival <= last)
    breakdowns = tuple(each for each in stream.breakdowns if first <= each.start <= last)
    return stream.model_copy(update={"jobs": jobs, "breakdowns": breakdowns})


def periods(
    stream: Scenario, count: int, first: int = JUDGED_FROM
) -> Iterator[tuple[Scenario, Simulation]]:
    """Twelve weeks after twelve weeks, each from a state that some weeks of WATC have led to."""
    (rule,) = compile_rules([parse(NAMED_RULES["WATC"])])
    for start in range(first, first + count * JUDGED, JUDGED):
        period = between(stream, start - JUDGED_FROM, start + JUDGED)
        run = Simulation.begin(period)
        while run.now < start:
            run.advance(rule)
        yield period, run


def cost_of(release: Release, period: Scenario, start: Simulation) -> float:
    """By the default decisions, that of the orders which are open at the start, or come later."""
    parts = release.library, release.weights, release.manifest.best_rule, release.objective
    run = run_under(period, start.copy(), Decider.of_release(*parts)).run
    ends = run.job_ends()
    ends[ends < start.now] = np.nan
    return float(Stakes.of(run, release.objective).charges.at(ends).sum())


class NightlyFloor(Floor):
    """A floor that stops for a refresh at the end of each day after its history."""

    def __init__(self, registry: Registry, name: str) -> None:
        super().__init__(registry, name)
        self.promoted: list[bool] = []

    def request(self, method: str, route: str = "", **details: Any) -> Json:
        """Raises `TimeoutError` after the last night."""
        from flows.refresh import refresh

        while details.get("json", {}).get("time", 0) > HISTORY + (len(self.promoted) + 1) * DAY:
            self.promoted += [each.promoted for each in refresh(seed=1 + len(self.promoted))[:1]]
            if len(self.promoted) == NIGHTS:
                raise TimeoutError
        return super().request(method, route, **details)


def built(stream: Scenario, aim: Objective, home: Home) -> dict[str, Any]:
    """The release in use after the build, and the processor's seconds."""
    from flows.build import build

    history = between(stream, 0, HISTORY)
    home.write("history/plant.json", scenario_json(history).encode())
    began = time.process_time()
    verdict = build(objective=aim.name, skeletons=str(home.root / "history"))
    assert verdict
    name = verdict.candidate if verdict.promoted else verdict.base
    return {"release": name, "seconds": time.process_time() - began, "verdict": str(verdict)}


def refreshed(stream: Scenario, aim: Objective, home: Home) -> dict[str, Any]:
    """The release in use after the nights. The floor follows the selector's first choice."""
    for path in home.root.glob("journal*"):  # That of a stopped run.
        path.unlink()
    began, settings = time.process_time(), {"firm": 0, "top_k": 1, "objective": aim.name}
    with holding(home, most_shops=1, most_jobs=9_999) as registry, suppress(TimeoutError):
        replay(
            between(stream, 0, JUDGED_FROM + WEEK),
            floor := NightlyFloor(registry, "plant"),
            settings,
        )
    plant = plants.plant_of(home, stream, "plant", aim)
    name = releases.current_name(home, aim, plant.key if plant else None)
    return {"release": name, "seconds": time.process_time() - began, "promoted": floor.promoted}


def measured(
    stream: Scenario, aim: Objective, home: Home, count: int, stages: list[str]
) -> dict[str, Any]:
    """Each stage's release, and each release's costs on so many periods. Both are kept."""
    file = home.root / "measured.json"
    found: dict[str, Any] = json.loads(file.read_text()) if file.exists() else {"name": stream.name}
    make = {"shipped": lambda *_: {"release": "shipped"}, "build": built, "nights": refreshed}
    for stage in stages:
        if stage not in found:
            found[stage] = make[stage](stream, aim, home)
        if (name := found[stage]["release"]) not in found.setdefault("costs", {}):
            release = releases.find(home, name, aim)
            found["costs"][name] = [cost_of(release, *each) for each in periods(stream, count)]
        home.write(file.name, json.dumps(found).encode())
    return found


def print_results(results: list[dict[str, Any]], stage: str) -> None:
    """One stage beside the shipped release."""
    rows, gains = list[tuple[str, ...]](), []
    for found in results:
        name = found[stage]["release"]
        own, shipped = (np.array(found["costs"][each]) for each in (name, "shipped"))
        gain, low, high = percent_below(own, shipped)
        gains.append(gain)
        figures = f"{own[0]:.0f} against {shipped[0]:.0f}", f"{gain:.1f}% ({low:.1f} to {high:.1f})"
        rows.append((found["name"], name, *figures, f"{found[stage]['seconds']:.0f}"))
    rows.append(("mean", "", "", f"{np.mean(gains):.1f}%", ""))
    header = "plant", f"after the {stage}", "next twelve weeks", "lower in all periods", "seconds"
    print_table(header, rows, right=(2, 3, 4))


def main() -> None:
    """Print how far below the shipped release's cost each plant's lies. The trades take turns."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--plants", type=int, nargs="+", default=list(range(10)))
    parser.add_argument(
        "--periods", type=int, choices=range(2, MOST_PERIODS + 1), default=4, help="of twelve weeks"
    )
    parser.add_argument("--split", choices=("validation", "test"), default="test")
    parser.add_argument("--objective", choices=OBJECTIVES, default="on_time")
    parser.add_argument("--no-nights", action="store_true")
    arguments = parser.parse_args()
    stages, results = ["shipped", "build", "nights"][: 3 - arguments.no_nights], []
    os.environ["DSEVOLVE_HOME"] = str(folder := arguments.folder.absolute())
    prepare_to_run_a_flow()
    for index in arguments.plants:
        os.environ["DSEVOLVE_HOME"] = str(folder / f"plant-{index}")
        aim, home = OBJECTIVES[arguments.objective], Home.from_environment()
        stream = busy_plant(arguments.split, index, JUDGED_FROM + MOST_PERIODS * JUDGED)
        results.append(measured(stream, aim, home, arguments.periods, stages))
    for stage in stages[1:]:
        print_results(results, stage)


if __name__ == "__main__":
    main()
