"""`run` and `check`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dsevolve import api
from dsevolve.cli import options
from dsevolve.cli.json_text import print_json
from dsevolve.cli.summaries import summary, verdict
from plant_tables.folders import shops_among
from plant_tables.loading import read_files, read_scenario
from plant_tables.options import ReadOptions
from rules_store import current
from rules_store.decisions import record_decisions
from rules_store.home import Home
from sim.analysis.metrics import schedule_of
from sim.errors import InputError, StoreError
from sim.files import save
from sim.formats import read_schedule
from sim.formats.export import writer_for
from sim.model.objective import OBJECTIVES
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule

MOST_PROBLEMS_SHOWN = 50


def run(
    files: Annotated[
        list[Path], typer.Argument(help="Routing tables, scenario JSON or benchmark text.")
    ],
    rule: Annotated[
        str | None,
        typer.Option(help="One rule throughout: MWKR, SPT, ..., best, simple, an id, or text."),
    ] = None,
    top_k: options.TopK = None,
    budget: options.Budget = 0,
    objective: options.ObjectiveOfFile = None,
    patience: options.Patience = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one schedule a line.")] = False,
    out: Annotated[
        Path | None, typer.Option(help="Write .xlsx, .csv, .json or a Gantt page, .html.")
    ] = None,
    tables: ReadOptions = ReadOptions(),
) -> None:
    """Schedule shops with the current release."""
    files = shops_among(files)
    if out and len(files) > 1:
        raise InputError(
            f"--out holds one schedule, but {len(files)} files were given. Use --json."
        )
    shops = read_files(files, tables)
    write = writer_for(out, sources=shops[0].sources) if out else None
    for shop in shops:
        shop.scenario.objective_for(objective)
    decided = []
    for shop in shops:
        scenario = shop.scenario.with_patience(patience)
        schedule = api.run(scenario, rule, top_k, budget, objective)
        if rule is None:
            aim = scenario.objective_for(objective)
            release = current.release(aim, current.rules_for(scenario, aim).plant)
            decided.append((release.manifest.id, schedule))
        if out and write:
            save(out, write(scenario, schedule))
        print_schedule(scenario, schedule, as_json=as_json, starts_now=shop.starts_now)
    if out and not as_json:
        print(f"Wrote {out}")
    if decided:
        log_decisions(decided)


def print_schedule(
    scenario: Scenario, schedule: Schedule, *, as_json: bool, starts_now: bool
) -> None:
    """Print a schedule's summary, or all of it as JSON."""
    if as_json:
        print_json(schedule.model_dump_json())
    else:
        print(summary(scenario, schedule, starts_now=starts_now), flush=True)


def log_decisions(decided: Sequence[tuple[str, Schedule]]) -> None:
    """Keep the selector's decisions for `dsevolve sql`. The schedules stand even if that fails."""
    try:
        record_decisions(Home.from_environment(), decided)
    except StoreError as error:
        print(f"warning: the decisions were not recorded. {error}", file=sys.stderr)


def check(
    scenario: Annotated[Path, typer.Argument(help="The shop.")],
    schedule: Annotated[Path, typer.Argument(help="Schedule JSON, from any source.")],
    objective: Annotated[
        str | None,
        options.objective_option("The cost to report. By default, the schedule's or the shop's."),
    ] = None,
    patience: options.Patience = None,
    tables: ReadOptions = ReadOptions(),
) -> None:
    """Verify a schedule. Exits 1 if it is not feasible."""
    given = read_schedule(schedule)
    shop = read_scenario(scenario, tables)
    own = OBJECTIVES[given.objective or shop.objective or shop.default_objective.name]
    aim = shop.objective_for(objective) if objective else own
    problems = api.check(shop, given)
    if not problems:
        # The costs follow from the operations, since another tool's file may not have them.
        shop = shop.with_patience(patience or given.patience)
        print(verdict(shop, schedule_of(shop, given.operations, [], {}, aim)))
        return
    print(f"Not feasible: {len(problems)} problem(s)")
    for problem in problems[:MOST_PROBLEMS_SHOWN]:
        print(f"  {problem}")
    if len(problems) > MOST_PROBLEMS_SHOWN:
        print(f"  and {len(problems) - MOST_PROBLEMS_SHOWN} more")
    raise typer.Exit(1)
