"""`build`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dsevolve.cli import options
from dsevolve.cli.operating import prepare_to_run_a_flow
from dsevolve.cli.output import print_standings, print_table, print_usage
from evolution.first_rules import read_first_rules
from evolution.settings import Variant
from plant_tables.folders import read_skeletons
from plant_tables.options import ReadOptions
from rules_store.home import Home
from rules_store.releases import Release, find
from selector.evaluation.comparison import SELECTOR, SHIPPED_RELEASE
from sim.errors import printable
from sim.model.objective import MAKESPAN, ON_TIME, Objective, objective_named
from sim.twin import Likeness, is_plant
from tasks.proposers import ModelOptions, Usage, choose_author
from tasks.scenarios import store_skeletons

if TYPE_CHECKING:
    from flows.verdicts import Verdict


def build(
    profile: options.BuildSize = "quick",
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
    release, verdict = run_build(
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


def run_build(**parameters: Any) -> tuple[Release, "Verdict"]:
    """Run the flow `build` in this process. The result is its release, and what became of it."""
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
    likeness = [Likeness(**each) for each in manifest.search.get("likeness", ())]
    if likeness:
        _print_twin(likeness)
    if learned := manifest.search.get("learned"):
        print(f"\n{learned}")
    cases = "runs of the plant's twin" if likeness else "scenarios"
    print(f"\nOn {held_out[0].scenarios} held-out {cases}:\n")
    print_standings(held_out, release.objective)
    means = {standing.method: standing.mean_cost for standing in held_out}
    if means.get(SHIPPED_RELEASE):
        gain = 100 * (1 - means[SELECTOR] / means[SHIPPED_RELEASE])
        side = "below" if gain >= 0 else "above"
        print(f"\nIts mean {aim.title} is {abs(gain):.1f}% {side} the shipped release's.")


def _print_twin(likeness: list[Likeness]) -> None:
    print("\nIt learned from a twin of the plant:\n")
    rows = [each.row("unknown") for each in likeness]
    print_table(("measure", "history", "twin", "nine in ten of its runs"), rows, right=(1, 2, 3))
