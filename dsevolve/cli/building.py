"""`build` and `demo`."""

import os
import sys
import threading
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from dsevolve import api
from dsevolve.cli.output import print_standings, printable, save
from dsevolve.cli.scenarios import SeedOption, SkeletonsOption
from dsevolve.cli.scheduling import log_decisions
from rules_store.home import Home
from rules_store.releases import Release
from selector.comparison import compare, standings
from sim.formats.export import writer_for
from sim.kernel import native
from sim.scenario import Scenario
from sim.scenarios.splits import Splits, read_skeletons
from tasks.scenarios import store_skeletons
from tasks.settings import Profile

ProfileOption = Annotated[
    Profile, typer.Option(help="tiny is for tests; the others give 400 rules.")
]


def build(
    profile: ProfileOption = "quick", skeletons: SkeletonsOption = None, seed: SeedOption = 0
) -> None:
    """Evolve a library, train its selector, and make them the current release."""
    _build(profile, skeletons, seed)


def demo(
    profile: ProfileOption = "quick",
    out: Annotated[Path, typer.Option(help="Where to write the Gantt page.")] = Path("demo.html"),
) -> None:
    """Build a release, then schedule an unseen shop beside the classical rules."""
    write = writer_for(out)
    release = _build(profile, None, 0)
    scenario = _eventful_scenario()
    schedule = api.run(scenario)
    log_decisions([schedule])
    print(
        f"\nAn unseen shop, {scenario.name}: {len(scenario.jobs)} jobs, {len(scenario.machines)} "
        f"machines, {_orders(scenario)} orders, {len(scenario.breakdowns)} breakdowns\n"
    )
    results = compare(scenario, release.library, release.weights, release.manifest.best_rule)
    print_standings(standings(results), makespan="makespan")
    save(out, write(scenario, schedule))
    print(f"\nWrote {out.absolute()}")


def _orders(scenario: Scenario) -> int:
    return len({job.arrival for job in scenario.jobs} - {0})


def _eventful_scenario() -> Scenario:
    """The first test scenario with enough events to be worth a look, and few enough to read."""
    splits = Splits(read_skeletons(None))
    scenarios = (splits.scenario("test", index) for index in count())
    return next(s for s in scenarios if 3 <= _orders(s) <= 5 and len(s.breakdowns) >= 2)


def _build(profile: Profile, skeletons: Path | None, seed: int) -> Release:
    store_skeletons(skeletons)  # Bad input is refused before the slow start of Prefect.
    threading.Thread(target=native.load, daemon=True).start()
    print("Starting Prefect", file=sys.stderr)
    # Failures are reported once, by the command. The run's full log is still in Prefect.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    from flows.build import build as build_flow

    name = build_flow(profile, str(skeletons.absolute()) if skeletons else None, seed)
    release = Release.open(Home.from_environment().root / "releases" / name)
    manifest = release.manifest
    held_out = manifest.metrics["held_out"]
    size = len(release.library.texts)
    print(f"\nRelease {name} is current: {size} rules, in {printable(release.folder)}")
    if manifest.training["kept_epoch"] == 0:
        print(
            "Switching rules showed no gain beyond noise, so the selector keeps to the best rule."
        )
    print(f"\nOn {held_out[0].scenarios} held-out scenarios:\n")
    print_standings(held_out, makespan="mean makespan")
    return release
