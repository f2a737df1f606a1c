"""`releases` and its subcommands."""

import json
from pathlib import Path
from typing import Annotated

import typer

from dsevolve.choosing_release import whose
from dsevolve.cli import options
from dsevolve.cli.output import print_table
from rules_store import plants, releases
from rules_store.home import Home
from rules_store.releases import Release
from selector.evaluation.comparison import SELECTOR, yardsticks
from sim.errors import InputError, printable
from sim.files import save
from sim.model.objective import MAKESPAN, objective_named

app = typer.Typer(help="List, compare, promote, roll back, export and import releases.")
Id = Annotated[str, typer.Argument(help="An id or its start, current, or shipped.")]


def summary_of(release: Release, current: str | None) -> dict[str, object]:
    """A release as one row of `releases list --json`, given the name of the current one."""
    manifest = release.manifest
    standing = next((s for s in manifest.metrics.get("held_out", ()) if s.method == SELECTOR), None)
    below = standing.percent_below_classical if standing else None
    origin, lender = (manifest.settings.get(key) for key in ("refreshed_from", releases.BORROWED))
    build = f"{manifest.settings.get('profile')} build" + (f" for {lender}" if lender else "")
    return {
        "id": release.name,
        "current": release.name == current,
        "created": f"{manifest.created:%Y-%m-%d %H:%M}",
        "made_by": f"refresh of {origin}" if origin else build,
        "percent_below_mwkr": standing and round(standing.percent_below_mwkr, 2),
        "percent_below_classical": below if below is None else round(below, 2),
        "objective": release.objective.name,
        "plant": release.plant,
        "plant_name": release.plant_name,
    }


def _print_current(release: Release, plant: str | None) -> None:
    purpose = "" if release.objective is MAKESPAN else f" for {release.objective.name}"
    known = plant and plants.with_key(Home.from_environment(), plant)
    place = f" at {printable(known.name)}" if known else ""
    print(f"Release {release.name} is current{purpose}{place}")
    if plant:
        from rules_store.promotions import held_until

        if until := held_until(Home.from_environment(), release.objective, plant):
            print(f"No refresh replaces it until {until:%Y-%m-%d}. A build or a promotion does.")


@app.callback(invoke_without_command=True)
def _default(
    context: typer.Context,
    as_json: options.Json = False,
    objective: options.ObjectiveOfRelease = None,
    plant: options.Plant = None,
) -> None:
    if context.invoked_subcommand is None:
        list_releases(as_json, objective, plant)


@app.command("list")
def list_releases(
    as_json: options.Json = False,
    objective: options.ObjectiveOfRelease = None,
    plant: options.Plant = None,
) -> None:
    """List an objective's releases, oldest first. A plant's is current for that plant alone."""
    home, (aim, key) = Home.from_environment(), whose(objective, plant)
    found = [releases.find(home, "shipped", aim), *releases.all_releases(home, aim)]
    if key:
        current = releases.current_name(home, aim, key)
        usable = [each for each in found if each.plant in (None, key) or each.name == current]
        rows = [summary_of(each, current) for each in usable]
    else:
        rows = [summary_of(each, releases.own_name(home, aim, each.plant)) for each in found]
    if as_json:
        print(json.dumps(rows))
        return
    yardstick, field = [*yardsticks(aim).items()][-1]
    columns = {"id": "id", "current": "current", "created (UTC)": "created", "made by": "made_by"}
    if any(row["plant"] for row in rows):
        columns["plant"] = "plant_name"
    columns[f"% {yardstick}"] = field
    shown = [
        row | {"current": "*" if row["current"] else "", "plant_name": row["plant_name"] or ""}
        for row in rows
    ]
    cells = [[row[name] for name in columns.values()] for row in shown]
    print_table(list(columns), cells, right=(len(columns) - 1,))


@app.command()
def compare(
    challenger: Id,
    holder: Id = "current",
    trials: Annotated[int, typer.Option(min=10, max=10_000, help="Scenarios to compare on.")] = 200,
    objective: options.Objective = "makespan",
) -> None:
    """Play two releases on the same validation scenarios: the holder's, or a plant's twin's."""
    from dsevolve.cli.comparing import evidence_between

    first = releases.find(Home.from_environment(), challenger, objective_named(objective))
    aim = first.objective
    second = releases.find(Home.from_environment(), holder, aim, first.plant)
    if second.objective is not aim:
        raise InputError(
            f"{first.name} is for {aim.name}, and {second.name} for {second.objective.name}. "
            "Compare two releases for one objective."
        )
    evidence = evidence_between(first, second, trials)
    verdict = (
        "better"
        if evidence.better
        else "worse"
        if evidence.high < 0
        else "better on the twin alone"
        if evidence.low > 0
        else "no different beyond noise"
    )
    print(f"{first.name} against {second.name}: {verdict}, with {evidence}")


@app.command()
def promote(
    release: Id, objective: options.ObjectiveOfRelease = None, plant: options.Plant = None
) -> None:
    """Make a release the current one for the objective and the plant that it was built for.

    With --plant, a release that is for any plant, such as shipped, becomes current for that one.
    """
    from rules_store import promotions

    home, (aim, key) = Home.from_environment(), whose(objective, plant)
    found = releases.find(home, release, aim, key)
    promotions.promote(home, found, plant=key)
    _print_current(found, key or found.plant)


@app.command()
def rollback(objective: options.ObjectiveOfRelease = None, plant: options.Plant = None) -> None:
    """Undo the home's last promotion, or a plant's. Again undoes the one before."""
    from rules_store import promotions

    aim, key = whose(objective, plant)
    _print_current(promotions.roll_back(Home.from_environment(), aim, key), key)


@app.command()
def export(
    release: Id,
    file: Annotated[Path, typer.Argument(help="The zip file to write.")],
    objective: options.ObjectiveOfRelease = None,
    plant: options.Plant = None,
) -> None:
    """Write a release as one file. It includes the shops that it was trained on."""
    from rules_store.transfer import export_release

    home = Home.from_environment()
    save(file, export_release(releases.find(home, release, *whose(objective, plant))))
    print(f"Wrote {file}")


@app.command("import")
def import_file(file: Annotated[Path, typer.Argument(help="A file made by export.")]) -> None:
    """Add an exported release, without making it current."""
    from rules_store.transfer import import_release

    name = import_release(Home.from_environment(), file).name
    print(f"Imported {name}. To use it: dsevolve releases promote {name}")


@app.command()
def prune(
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only list them.")] = False,
) -> None:
    """Delete old releases and work files that nothing kept needs."""
    from rules_store import pruning

    paths = pruning.prune(Home.from_environment(), dry_run=dry_run)
    for path in paths:
        print(printable(path))
    print(f"{len(paths)} {'would be deleted' if dry_run else 'deleted'}")
