"""`build` and `demo`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Any

import typer

from dsevolve import api
from dsevolve.cli import options
from dsevolve.cli.operating import prepare_to_run_a_flow
from dsevolve.cli.output import print_standings, print_table, print_usage
from dsevolve.cli.scheduling import log_decisions
from evolution.first_rules import read_first_rules
from evolution.settings import Variant
from rules_store import promotions
from rules_store.home import Home
from rules_store.releases import Release, current_name, find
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
from sim.formats import ReadOptions
from sim.formats.export import writer_for
from sim.generation.splits import eventful_scenario
from sim.model.objective import MAKESPAN, objective_named
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.rules.classical import NAMED_RULES
from tasks.proposers import ModelOptions, Usage, choose_author
from tasks.scenarios import store_skeletons


def build(
    profile: options.Size = "quick",
    skeletons: options.Skeletons = None,
    seed: options.Seed = 0,
    objective: options.Objective = "makespan",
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
    promote: options.Promote = "always",
    first_rules: Annotated[
        Path | None, typer.Option(help="A JSON file of rules that join the first ones.")
    ] = None,
) -> Release:
    """Evolve a library, train its selector, and make them the current release."""
    # Bad input is refused before the slow start of Prefect.
    aim = objective_named(objective)
    choose_author(model, api_base, model_options, seeds_only=seeds_only)
    store_skeletons(skeletons, tables)
    if first_rules:
        read_first_rules(first_rules)
    return _build(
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


def demo(
    profile: options.Size = "quick",
    out: Annotated[Path, typer.Option(help="Where to write the Gantt page.")] = Path("demo.html"),
    objective: options.Objective = "makespan",
) -> None:
    """Build a release, then schedule an unseen shop beside the classical rules."""
    aim, write = objective_named(objective), writer_for(out)
    release = _build(profile=profile, objective=aim.name)
    scenario = eventful_scenario(aim)
    schedule = api.run(scenario, objective=aim.name)
    log_decisions([schedule])
    print(
        f"\nAn unseen shop, {scenario.name}: {len(scenario.jobs)} jobs, {len(scenario.machines)} "
        f"machines, {scenario.order_count} orders, {len(scenario.breakdowns)} breakdowns\n"
    )
    results = compare(
        scenario, contenders(release.library, release.weights, release.manifest.best_rule, aim), aim
    )
    print_standings(standings(results), aim, mean=False)
    if aim.per_job:
        _print_rush_order(scenario, schedule, standings(results))
    save(out, write(scenario, schedule))
    print(f"\nWrote {out.absolute()}")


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


def _build(**parameters: Any) -> Release:
    prepare_to_run_a_flow()
    from flows.build import build as build_flow

    home, began = Home.from_environment(), datetime.now(UTC).replace(tzinfo=None)
    name = build_flow(**parameters)
    release = find(home, str(name))
    manifest = release.manifest
    held_out = manifest.metrics["held_out"]
    aim = release.objective
    purpose = "" if aim is MAKESPAN else f" for {aim.name}"
    size = len(release.library.texts)
    fate = "is current" if current_name(home, aim) == name else "was built"
    print(f"\nRelease {name} {fate}{purpose}: {size} rules, in {printable(release.folder)}")
    if manifest.training["kept_epoch"] == 0:
        print(
            "Switching rules gained nothing in validation, so the selector keeps to the best one."
        )
    print_usage(Usage.model_validate(manifest.search))
    print(f"\nOn {held_out[0].scenarios} held-out scenarios:\n")
    print_standings(held_out, release.objective)
    means = {standing.method: standing.cost for standing in held_out}
    if means.get(SHIPPED_RELEASE):
        gain = 100 * (1 - means[SELECTOR] / means[SHIPPED_RELEASE])
        side = "below" if gain >= 0 else "above"
        print(f"\nIts mean {aim.title} is {abs(gain):.1f}% {side} the shipped release's.")
        if gain < 0:
            flag = "" if aim is MAKESPAN else f" --objective {aim.name}"
            print(f"To use that instead: dsevolve releases promote shipped{flag}")
    for row in promotions.history(home, aim):
        if row["release"] == name and row["recorded"] >= began:
            _print_verdict(release, row)
    return release


def _print_verdict(release: Release, row: dict[str, Any]) -> None:
    """How a build fared against the release that was current, from its row of `promotions`."""
    evidence, previous = promotions.evidence_in(row), row["previous"]
    if evidence is None:
        return
    if row["action"] == "rejected":
        why = "The current release changed meanwhile" if evidence.better else "It is not better"
        print(f"\nNot promoted. {why}: against {previous} it has {evidence}.")
        print(f"To use it anyway: dsevolve releases promote {release.name}")
    elif not evidence.better:
        print(f"\nWarning: {promotions.rollback_note(release, previous, evidence)}")
    else:
        print(f"\nAgainst the release that it replaced, {previous}, it has {evidence}.")
