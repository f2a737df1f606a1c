"""`build` and `demo`."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dsevolve import api
from dsevolve.cli import options
from dsevolve.cli.operating import prepare_to_run_a_flow
from dsevolve.cli.output import print_standings, print_table, print_usage
from evolution.first_rules import read_first_rules
from evolution.settings import Variant
from plant_tables.folders import read_skeletons
from plant_tables.options import ReadOptions
from rules_store.home import Home
from rules_store.releases import Release, find
from selector.evaluation.comparison import (
    SELECTOR,
    SHIPPED_RELEASE,
    Standing,
    compare,
    contenders,
    standings,
)
from sim.analysis.metrics import lateness
from sim.errors import printable
from sim.files import save
from sim.formats.export import writer_for
from sim.generation.splits import eventful_scenario
from sim.model.objective import MAKESPAN, ON_TIME, Objective, objective_named
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.rules.classical import NAMED_RULES
from sim.twin import is_plant
from tasks.proposers import ModelOptions, Usage, choose_author
from tasks.scenarios import store_skeletons

if TYPE_CHECKING:
    from flows.verdicts import Verdict


def build(
    profile: options.Size = "quick",
    skeletons: options.Skeletons = None,
    seed: options.Seed = 0,
    objective: Annotated[
        str | None,
        options.objective_option("What to minimise. By default, on_time if a shop has due dates."),
    ] = None,
    model: options.Model = None,
    api_base: options.ApiBase = None,
    model_options: ModelOptions = ModelOptions(),
    personas: options.Personas = True,
    behaviour_space: options.BehaviourSpace = True,
    terminals: options.Terminals = "all",
    tables: ReadOptions = ReadOptions(),
    varied: options.Varied = False,
    seeds_only: options.SeedsOnly = False,
    recipe: options.SelectorRecipe = "default",
    promote: options.Promote = "if-better",
    first_rules: Annotated[
        Path | None, typer.Option(help="A JSON file of rules that join the first ones.")
    ] = None,
) -> Release:
    """Evolve a library, train its selector, and make them the current release if they beat it."""
    # Bad input is refused before the slow start of Prefect.
    aim = _default_for(skeletons, tables) if objective is None else objective_named(objective)
    choose_author(model, api_base, model_options, seeds_only=seeds_only)
    if not (aim.is_sum and not varied and all(map(is_plant, read_skeletons(skeletons, tables)))):
        store_skeletons(skeletons, tables)
    if first_rules:
        read_first_rules(first_rules)
    release, verdict = _build(
        profile=profile,
        skeletons=str(skeletons.absolute()) if skeletons else "",
        seed=seed,
        model=model or "",
        api_base=api_base or "",
        model_options=model_options,
        variant=Variant(personas=personas, behaviour_space=behaviour_space, terminals=terminals),
        tables=tables,
        varied=varied,
        seeds_only=seeds_only,
        recipe=recipe,
        objective=aim.name,
        promote=promote,
        first_rules=str(first_rules.absolute()) if first_rules else "",
    )
    size = len(release.library.texts)
    print(f"\nBuilt {release.name}: {size} rules, in {printable(release.folder)}")
    _print_results(release)
    print(f"\n{verdict}")
    return release


def _default_for(skeletons: Path | None, tables: ReadOptions) -> Objective:
    """The objective whose release would plan those shops, if none were named."""
    shops = read_skeletons(skeletons, tables) if skeletons else ()
    return ON_TIME if any(shop.has_due_dates for shop in shops) else MAKESPAN


def demo(
    profile: options.Size = "quick",
    out: Annotated[Path, typer.Option(help="Where to write the Gantt page.")] = Path("demo.html"),
    objective: options.Objective = "makespan",
) -> None:
    """Build a release, then schedule an unseen shop beside the classical rules.

    It works in a temporary folder, and leaves your home and your releases alone.
    """
    aim, write = objective_named(objective), writer_for(out)
    _move_to_a_temporary_home()
    release, verdict = _build(profile=profile, objective=aim.name, promote="always")
    print(f"\nBuilt {len(release.library.texts)} rules and a selector for {aim.name}")
    _print_results(release)
    print(f"\n{verdict.reason}")
    scenario = eventful_scenario(aim)
    schedule = api.run(scenario, objective=aim.name)
    print(
        f"\nAn unseen shop, {scenario.name}: {len(scenario.jobs)} jobs, {len(scenario.machines)} "
        f"machines, {scenario.order_count} orders, {len(scenario.breakdowns)} breakdowns\n"
    )
    policies = contenders(release.library, release.weights, release.manifest.best_rule, aim)
    plain, *others = compare(scenario, policies, aim)
    assert schedule.cost is not None
    results = [plain._replace(makespan=schedule.makespan, cost=schedule.cost), *others]
    print_standings(standings(results), aim, mean=False)
    if aim.is_sum:
        _print_rush_order(scenario, schedule, standings(results))
    save(out, write(scenario, schedule))
    print(f"\nWrote {out.absolute()}")
    print(f"Nothing else is kept. To keep a build: dsevolve build --objective {aim.name}")


def _move_to_a_temporary_home() -> None:
    """For the rest of this process. Prefect's settings may name the user's server or database."""
    os.environ["DSEVOLVE_HOME"] = folder = tempfile.mkdtemp(prefix="dsevolve-demo-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)  # After the server has stopped.
    for name in list(os.environ):
        if name.startswith("PREFECT_") and not name.startswith("PREFECT_LOGGING_"):
            del os.environ[name]


def _print_rush_order(scenario: Scenario, ours: Schedule, table: list[Standing]) -> None:
    """How the last job, which is the rush order, fares here and under the best classical rule."""
    classical = next(standing.method for standing in table if standing.method in NAMED_RULES)
    rush, rows = scenario.jobs[-1], []
    for method, schedule in ((SELECTOR, ours), (classical, api.run(scenario, classical))):
        late = lateness(scenario.jobs, schedule.operations)
        fate = f"{late[rush.id]:.1f} late" if rush.id in late else "on time"
        rows.append((method, len(late), fate))
    print(f"\nThe job {rush.id} arrives at {rush.arrival:g}, and is due at {rush.due:g}:\n")
    print_table(("method", "late jobs", "rush order"), rows, right=(1,))


def _build(**parameters: Any) -> tuple[Release, "Verdict"]:
    prepare_to_run_a_flow()
    from flows.build import build as build_flow

    verdict = build_flow(**parameters)
    assert verdict
    return find(Home.from_environment(), verdict.candidate), verdict


def _print_results(release: Release) -> None:
    manifest, aim = release.manifest, release.objective
    held_out = manifest.metrics["held_out"]
    if manifest.training["kept_epoch"] == 0:
        print(
            "Switching rules gained nothing in validation, so the selector keeps to the best one."
        )
    print_usage(Usage.model_validate(manifest.search))
    print(f"\nOn {held_out[0].scenarios} held-out scenarios:\n")
    print_standings(held_out, release.objective)
    means = {standing.method: standing.mean_cost for standing in held_out}
    if means.get(SHIPPED_RELEASE):
        gain = 100 * (1 - means[SELECTOR] / means[SHIPPED_RELEASE])
        side = "below" if gain >= 0 else "above"
        print(f"\nIts mean {aim.title} is {abs(gain):.1f}% {side} the shipped release's.")
