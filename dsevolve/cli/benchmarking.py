"""`bench`."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Option

from dsevolve.cli import options
from dsevolve.cli.operating import prepare_to_run_a_flow
from dsevolve.cli.output import print_table
from plant_tables.options import ReadOptions
from rules_store import current
from selector.evaluation.summary import cells, columns
from sim.errors import printable
from sim.files import require_folder
from sim.model.objective import objective_named
from tasks.proposers import ModelOptions, choose_author
from tasks.scenarios import store_skeletons
from tasks.settings import Profile


def bench(
    profile: Annotated[Profile, Option(help="The sizes of the splits.")] = "paper",
    skeletons: options.Skeletons = None,
    scope: Annotated[
        Literal["all", "release"], Option(help="release leaves out the experiments.")
    ] = "all",
    effort: Annotated[
        Profile | None, Option(help="The budget of each search. By default, at most quick.")
    ] = None,
    training: Annotated[
        Profile | None,
        Option(help="The size of each fresh selector's training. By default, the profile's."),
    ] = None,
    terminals: options.Terminals = "all",
    seed: options.Seed = 0,
    objective: options.Objective = "makespan",
    top_k: Annotated[int, Option(min=1, max=400, help="The current release's look-ahead.")] = 20,
    out: Annotated[Path, Option(help="A folder for the page and Parquet files.")] = Path("bench"),
    model: options.Model = None,
    api_base: options.ApiBase = None,
    model_options: ModelOptions = ModelOptions(),
    tables: ReadOptions = ReadOptions(),
) -> None:
    """Run the paper's experiments, and compare the current release on the same scenarios.

    It changes no release. If it is stopped, the same command goes on from where it was.
    """
    aim = objective_named(objective)
    current.release(aim)
    choose_author(model, api_base, model_options)
    store_skeletons(skeletons, tables)
    require_folder(out)
    prepare_to_run_a_flow()
    from flows.benchmark import benchmark
    from tasks.reporting import PAGE

    report = benchmark(
        profile=profile,
        skeletons=str(skeletons.absolute()) if skeletons else "",
        top_k=top_k,
        tables=tables,
        scope=scope,
        effort=effort or "auto",
        terminals=terminals,
        seed=seed,
        out=str(out.absolute()),
        model=model or "",
        api_base=api_base or "",
        model_options=model_options,
        objective=aim.name,
        training=training or "auto",
    )
    for experiment, lines in report.items():
        title = f"{experiment.name.capitalize()}, on {lines[0].scenarios} scenarios."
        print(f"\n{title} {experiment.viewpoint}\n")
        headers = columns(aim)
        print_table(headers, [cells(line, aim) for line in lines], right=range(1, len(headers)))
    print(f"\nWrote {printable(out.absolute() / PAGE)}, with Parquet files beside it")
