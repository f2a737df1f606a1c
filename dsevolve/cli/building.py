"""`build` and `demo`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dsevolve import api
from dsevolve.cli import options
from dsevolve.cli.operating import prepare_to_run_a_flow
from dsevolve.cli.output import print_standings, print_usage
from dsevolve.cli.scheduling import log_decisions
from evolution.settings import Variant
from rules_store.home import Home
from rules_store.releases import Release, find
from selector.evaluation.comparison import SELECTOR, SHIPPED_RELEASE, compare, contenders, standings
from sim.errors import printable
from sim.files import save
from sim.formats import ReadOptions
from sim.formats.export import writer_for
from sim.generation.splits import eventful_scenario
from tasks.proposers import ModelOptions, Usage, choose_author
from tasks.scenarios import store_skeletons


def build(
    profile: options.Size = "quick",
    skeletons: options.Skeletons = None,
    seed: options.Seed = 0,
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
) -> None:
    """Evolve a library, train its selector, and make them the current release."""
    # Bad input is refused before the slow start of Prefect.
    choose_author(model, api_base, model_options, seeds_only=seeds_only)
    store_skeletons(skeletons, tables)
    _build(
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
    )


def demo(
    profile: options.Size = "quick",
    out: Annotated[Path, typer.Option(help="Where to write the Gantt page.")] = Path("demo.html"),
) -> None:
    """Build a release, then schedule an unseen shop beside the classical rules."""
    write = writer_for(out)
    release = _build(profile=profile)
    scenario = eventful_scenario()
    schedule = api.run(scenario)
    log_decisions([schedule])
    print(
        f"\nAn unseen shop, {scenario.name}: {len(scenario.jobs)} jobs, {len(scenario.machines)} "
        f"machines, {scenario.order_count} orders, {len(scenario.breakdowns)} breakdowns\n"
    )
    results = compare(
        scenario, contenders(release.library, release.weights, release.manifest.best_rule)
    )
    print_standings(standings(results), makespan="makespan")
    save(out, write(scenario, schedule))
    print(f"\nWrote {out.absolute()}")


def _build(**parameters: Any) -> Release:
    prepare_to_run_a_flow()
    from flows.build import build as build_flow

    name = build_flow(**parameters)
    release = find(Home.from_environment(), str(name))
    manifest = release.manifest
    held_out = manifest.metrics["held_out"]
    size = len(release.library.texts)
    print(f"\nRelease {name} is current: {size} rules, in {printable(release.folder)}")
    if manifest.training["kept_epoch"] == 0:
        print(
            "Switching rules gained nothing in validation, so the selector keeps to the best one."
        )
    print_usage(Usage.model_validate(manifest.search))
    print(f"\nOn {held_out[0].scenarios} held-out scenarios:\n")
    print_standings(held_out, makespan="mean makespan")
    means = {standing.method: standing.mean_makespan for standing in held_out}
    if means.get(SHIPPED_RELEASE):
        gain = 100 * (1 - means[SELECTOR] / means[SHIPPED_RELEASE])
        side = "below" if gain >= 0 else "above"
        print(f"\nIts mean makespan is {abs(gain):.1f}% {side} the shipped release's.")
        if gain < 0:
            print("To use that instead: dsevolve releases promote shipped")
    return release
