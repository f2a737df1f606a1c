"""Scheduling one file."""

import logging
from pathlib import Path
from typing import Annotated, Literal

from prefect import flow
from prefect.runtime import flow_run
from pydantic import Field

from flows.artifacts import outcome_of, publish_schedule
from flows.parameters import PathText, TableOptions, Text
from flows.supervision import supervised
from plant_tables.loading import read_files
from rules_store import current
from rules_store.home import Home
from rules_store.in_use import note_plan
from selector import scheduling
from sim.files import save
from sim.formats.export import writer_for
from sim.generation.splits import eventful_scenario
from sim.model.objective import MAKESPAN, OBJECTIVES, ObjectiveName
from sim.planning.effort import MAX_BUDGET

log = logging.getLogger(__name__)


def _run_name() -> str:
    return f"schedule {Path(flow_run.parameters['file']).name or 'an example'}"


@flow(name="schedule", flow_run_name=_run_name)
@supervised
def schedule(
    file: PathText = "",
    rule: Text = "",
    top_k: Annotated[int, Field(ge=0, le=400)] = 0,
    out: PathText = "",
    tables: TableOptions = None,
    budget: Annotated[float, Field(ge=0, le=MAX_BUDGET)] = 0,
    objective: Literal["auto", ObjectiveName] = "auto",
    patience: Text = "",
) -> float:
    """Schedule one shop with the current release, and draw it.

    Args:
        file: A routing table or other shop file. Empty for an example. Relative paths start from
            the folder where dsevolve up was started.
        rule: One rule throughout: MWKR, best, an id, or rule text. Empty for the selector.
        top_k: Decide as the paper does, with so many rules. 0 looks ahead and searches.
        out: An .xlsx, .csv, .json or .html file to write. Empty for a Gantt page in the home's
            plans folder.
        tables: How to read routing tables.
        budget: Seconds for each decision, to search for a better plan.
        objective: What to minimise. auto is the file's own, or on_time if it has due dates.
        patience: For on_time, the lateness that counts as one more late order, such as 7 days.
            Empty for the default.

    Returns:
        The makespan.
    """
    shops = read_files([Path(file)] if file else [], tables)
    path = Path(out) if out else Home.from_environment().root / "plans" / f"{flow_run.id}.html"
    write = writer_for(path, sources=shops[0].sources if shops else [])
    asked = None if objective == "auto" else objective
    scenario = shops[0].scenario if shops else eventful_scenario(OBJECTIVES[asked or MAKESPAN.name])
    scenario = scenario.with_patience(patience or None)
    aim = scenario.objective_for(asked)
    rules = current.rules_for(scenario, aim)
    scheduled = scheduling.schedule(scenario, rules, rule or None, top_k, budget, asked)
    save(path, write(scenario, scheduled))
    note_plan(Home.from_environment(), scenario, aim, rule or None)
    publish_schedule(scenario, scheduled, path)
    log.info("The plan has %s. It is in %s", outcome_of(scenario, scheduled), path)
    return scheduled.makespan
