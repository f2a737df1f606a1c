"""`template`, `generate` and `data fetch`."""

import re
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from dsevolve.cli import options
from dsevolve.cli.json_text import print_json
from plant_tables.folders import read_skeletons
from plant_tables.loading import read_scenario
from plant_tables.options import ReadOptions
from plant_tables.template import template_files
from rules_store.home import Home
from sim.errors import InputError
from sim.files import save
from sim.formats.documents import scenario_json
from sim.generation.splits import Split, Splits
from sim.model.objective import MAKESPAN, objective_named


def template(
    file: Annotated[
        Path | None, typer.Argument(help="A name in .xlsx or .csv. By default, plant.xlsx.")
    ] = None,
    out: Annotated[Path | None, typer.Option(help="The same, as an option.")] = None,
) -> None:
    """Write a filled-in routing workbook to start from."""
    path = file or out or Path("plant.xlsx")
    files = template_files(path)
    if existing := [each for each in files if each.exists()]:
        raise InputError(f"{existing[0]}: it exists, and is left as it is. Give another name.")
    for each, content in files.items():
        save(each, content)
        print(f"Wrote {each}")
    name = shlex.quote(str(path))
    print(f"Edit it, see how it is read: dsevolve inspect {name}")
    print(f"Then plan it: dsevolve run {name} --out plan.html")


def generate(
    skeleton: Annotated[
        Path | None, typer.Argument(help="One shop file, in place of --skeletons.")
    ] = None,
    skeletons: options.Skeletons = None,
    split: Annotated[Split, typer.Option(help="Which stream of scenarios to draw from.")] = "test",
    count: Annotated[int, typer.Option(min=1, max=100_000, help="How many scenarios.")] = 1,
    seed: options.Seed = 0,
    objective: Annotated[
        str, options.objective_option("Any but makespan adds weights and due dates.")
    ] = "makespan",
    out: Annotated[
        Path | None,
        typer.Option(help="A folder, or a .json file for one. By default they are printed."),
    ] = None,
    tables: ReadOptions = ReadOptions(),
) -> None:
    """Make dynamic scenarios, with orders, breakdowns and uncertain times."""
    from rich.console import Console
    from rich.progress import track

    aim = objective_named(objective)
    one_file = out is not None and out.suffix.lower() == ".json"
    if skeleton and skeletons:
        raise InputError("both a shop file and --skeletons were given. Give one.")
    if one_file and count > 1:
        raise InputError(f"{out}: one file cannot hold {count} scenarios. Give --out a folder.")
    splits = Splits(
        [read_scenario(skeleton, tables)] if skeleton else read_skeletons(skeletons, tables)
    )
    quiet = out is None or count == 1 or not sys.stderr.isatty()
    for index in track(range(count), "Generating", console=Console(stderr=True), disable=quiet):
        scenario = splits.scenario(split, index, seed=seed, objective=aim)
        if aim is not MAKESPAN:
            scenario = scenario.model_copy(update={"objective": aim.name})
        text = scenario_json(scenario)
        if out is None:
            print_json(text)
        else:
            name = re.sub(r"[^\w-]", "_", scenario.name)
            save(out if one_file else out / f"{name}.json", text.encode())
    if out:
        print(f"Wrote {count} scenario(s) to {out}")


def fetch(
    out: Annotated[
        Path | None, typer.Option(help="By default, data/brandimarte in the home.")
    ] = None,
) -> None:
    """Download Brandimarte's MK01-15 from GitHub and verify their SHA-256."""
    from sim.generation import fetch as download

    folder = out or Home.from_environment().root / "data" / "brandimarte"
    try:
        count = len(list(download.fetch(folder)))
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be written ({error.strerror}). Give another --out."
        ) from None
    print(f"{count} files verified. Build on them with: dsevolve build --skeletons {folder}")
