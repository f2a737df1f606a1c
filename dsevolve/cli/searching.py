"""`search` and `prompts`."""

import json
import sys
from pathlib import Path
from typing import Annotated

import typer

from dsevolve.cli import options
from dsevolve.cli.browsing import described
from dsevolve.cli.output import print_standings, print_usage, showing_model_progress
from evolution.llm.templates import read_templates
from evolution.rivals import Rival
from evolution.settings import Variant
from plant_tables.options import ReadOptions
from rules_store import current
from selector.evaluation.comparison import SELECTOR, compare, standings
from selector.policy import SelectorPolicy
from sim.errors import printable
from sim.files import save
from sim.generation.splits import HELD_OUT
from sim.model.objective import objective_named
from tasks.proposers import Connection, ModelOptions, choose_author
from tasks.rivals import rival_search
from tasks.scenarios import shards, store_skeletons
from tasks.search_spec import SearchSpec
from tasks.settings import settings_for


def search(
    method: Annotated[Rival, typer.Argument(help="The rival search.")],
    profile: options.Size = "quick",
    skeletons: options.Skeletons = None,
    seed: options.Seed = 0,
    objective: options.Objective = "makespan",
    as_json: options.Json = False,
    terminals: options.Terminals = "all",
    model: options.Model = None,
    api_base: options.ApiBase = None,
    model_options: ModelOptions = ModelOptions(),
    tables: ReadOptions = ReadOptions(),
    varied: options.Varied = False,
) -> None:
    """Run one of the paper's rival searches, and set its result beside the current release."""
    from rich.console import Console
    from rich.progress import Progress

    aim = objective_named(objective)
    settings, release = settings_for(profile, aim), current.release(aim)
    author, shops = (
        choose_author(model, api_base, model_options),
        store_skeletons(skeletons, tables, varied=varied or not skeletons),
    )
    variant = Variant(terminals=terminals)
    spec = SearchSpec(
        skeletons=shops,
        settings=settings.evolution,
        seed=seed,
        variant=variant,
        author=author,
        objective_name=aim.name,
    )
    with Progress(console=Console(stderr=True), disable=not sys.stderr.isatty()) as progress:
        bar = progress.add_task("Searching", total=settings.evolution.budget)
        # A rival spends its budget of evaluations one reply at a time.
        connection = Connection(
            api_base=api_base, options=model_options, expected_calls=settings.evolution.budget
        )
        with showing_model_progress():
            champion, usage = rival_search(
                method, spec, connection, lambda spent: progress.advance(bar, spent)
            )
        policies = {
            method: champion.portable.policy(aim),
            SELECTOR: SelectorPolicy(release.library, release.weights, aim),
        }
        table = standings(
            result
            for shard in progress.track(
                shards(shops, HELD_OUT, settings, seed, aim), description="Evaluating"
            )
            for scenario in shard.scenarios().values()
            for result in compare(scenario, policies, aim)
        )
    if as_json:
        report = {"method": method, "proposer": champion.proposer, **usage.model_dump()}
        report |= {
            "rules": list(map(described, champion.rules)),
            "held_out": list(map(dict, table)),
        }
        print(json.dumps(report))
        return
    proposer = printable(champion.proposer)
    print(f"{method}, with {settings.evolution.budget} evaluations; proposer: {proposer}")
    for rule in champion.rules:
        print(f"\nFitness {rule.fitness:.4f}. {printable(rule.idea)}\n{rule.text}")
    print_usage(usage)
    print(f"\nOn {table[0].scenarios} held-out scenarios, beside release {release.manifest.id}:\n")
    print_standings(table, aim)


def prompts(folder: Annotated[Path, typer.Argument(help="Where to write them.")]) -> None:
    """Write the prompt templates, to edit and give to --prompts. Existing files are kept."""
    new = {
        name: text
        for name, text in read_templates().items()
        if not (folder / f"{name}.md").exists()
    }
    for name, text in new.items():
        save(folder / f"{name}.md", text.encode())
    print(f"Wrote {len(new)} template(s) to {folder}")
