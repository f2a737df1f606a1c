"""`releases` and its subcommands."""

import json
from pathlib import Path
from typing import Annotated

import typer

from dsevolve.cli import options
from dsevolve.cli.output import print_table
from rules_store import releases
from rules_store.home import Home
from rules_store.releases import Release
from selector.evaluation.comparison import SELECTOR, yardsticks
from sim.errors import InputError, printable
from sim.files import save
from sim.model.objective import MAKESPAN, objective_named

app = typer.Typer(help="List, compare, promote, roll back, export and import releases.")
Id = Annotated[str, typer.Argument(help="An id or its start, current, or shipped.")]


def summary_of(release: Release, current: str) -> dict[str, object]:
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
    }


def _print_current(release: Release) -> None:
    purpose = "" if release.objective is MAKESPAN else f" for {release.objective.name}"
    print(f"Release {release.name} is current{purpose}")


@app.callback(invoke_without_command=True)
def _default(
    context: typer.Context, as_json: options.Json = False, objective: options.Objective = "makespan"
) -> None:
    if context.invoked_subcommand is None:
        list_releases(as_json, objective)


@app.command("list")
def list_releases(as_json: options.Json = False, objective: options.Objective = "makespan") -> None:
    """List an objective's releases, oldest first."""
    home, aim = Home.from_environment(), objective_named(objective)
    found = [releases.find(home, "shipped", aim), *releases.all_releases(home, aim)]
    rows = [summary_of(release, releases.current_name(home, aim)) for release in found]
    if as_json:
        print(json.dumps(rows))
        return
    header, field = [*yardsticks(aim).items()][-1]
    cells = [
        (row["id"], "*" if row["current"] else "", row["created"], row["made_by"], row[field])
        for row in rows
    ]
    print_table(("id", "current", "created (UTC)", "made by", f"% {header}"), cells, right=(4,))


@app.command()
def compare(
    challenger: Id,
    holder: Id = "current",
    trials: Annotated[int, typer.Option(min=10, max=10_000, help="Scenarios to compare on.")] = 200,
    objective: options.Objective = "makespan",
) -> None:
    """Play two releases on the same validation scenarios, grown from the holder's skeletons."""
    from rich.console import Console
    from rich.progress import track

    from selector.evaluation.comparison import compare as play_all
    from selector.evaluation.evidence import paired
    from selector.policy import SelectorPolicy
    from tasks.scenarios import keep_shops, trial_shards

    first = releases.find(Home.from_environment(), challenger, objective_named(objective))
    aim = first.objective
    second = releases.find(Home.from_environment(), holder, aim)
    if second.objective is not aim:
        raise InputError(
            f"{first.name} is for {aim.name}, and {second.name} for {second.objective.name}. "
            "Compare two releases for one objective."
        )
    policies = {
        name: SelectorPolicy(r.library, r.weights, aim) for name, r in (("a", first), ("b", second))
    }
    shards = trial_shards(
        keep_shops(second.read(releases.SKELETONS_FILE)), trials, seed=0, objective=aim
    )
    console = Console(stderr=True)
    shown = track(shards, "Comparing", console=console, disable=not console.is_terminal)
    evidence = paired(
        (
            r
            for s in shown
            for each in s.scenarios().values()
            for r in play_all(each, policies, aim)
        ),
        "a",
        "b",
    )
    verdict = (
        "better"
        if evidence.better
        else "worse"
        if evidence.high < 0
        else "no different beyond noise"
    )
    print(f"{first.name} against {second.name}: {verdict}, with {evidence}")


@app.command()
def promote(release: Id, objective: options.Objective = "makespan") -> None:
    """Make a release the current one for the objective that it was built for."""
    from rules_store import promotions

    home = Home.from_environment()
    found = releases.find(home, release, objective_named(objective))
    promotions.promote(home, found)
    _print_current(found)


@app.command()
def rollback(objective: options.Objective = "makespan") -> None:
    """Undo the last promotion. Again undoes the one before."""
    from rules_store import promotions

    _print_current(promotions.roll_back(Home.from_environment(), objective_named(objective)))


@app.command()
def export(
    release: Id,
    file: Annotated[Path, typer.Argument(help="The zip file to write.")],
    objective: options.Objective = "makespan",
) -> None:
    """Write a release as one file. It includes the skeletons that it was trained on."""
    from rules_store.transfer import export_release

    save(
        file,
        export_release(releases.find(Home.from_environment(), release, objective_named(objective))),
    )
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
