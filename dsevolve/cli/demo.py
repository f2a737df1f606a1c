"""`demo`."""

import atexit
import os
import shutil
import tempfile
from pathlib import Path
from typing import Annotated

import typer

from dsevolve.cli import options
from dsevolve.cli.building import run_build
from dsevolve.cli.output import print_table
from rules_store.home import Home
from sim.errors import printable
from sim.files import save
from sim.formats.documents import scenario_json
from sim.formats.export import writer_for
from sim.model.objective import objective_named


def demo(
    profile: options.Size = "quick",
    out: Annotated[
        Path, typer.Option(help="Where to write the page. A .json, .csv or .xlsx gets the plan.")
    ] = Path("demo.html"),
    objective: options.Objective = "on_time",
) -> None:
    """Learn a made-up plant from its history, then plan its next weeks beside FIFO, EDD and WATC.

    It works in a temporary folder, and leaves your home and your releases alone.
    """
    from dsevolve.demo import plant
    from dsevolve.demo.contest import contest
    from dsevolve.demo.page import demo_page, learned_from, orders_played

    aim, write_plan = objective_named(objective), writer_for(out)
    home = _move_to_a_temporary_home()
    history, ahead = plant.history_and_weeks_ahead()
    if not aim.is_sum:  # The last end of a stream says little but when its last order came.
        history, ahead = plant.order_book(history), plant.order_book(ahead)
    print(
        f"Building on {learned_from(aim)} of a made-up machine shop, with "
        f"{len(history.machines)} machines and {len(history.jobs)} orders.",
        flush=True,
    )
    home.write("history/plant.json", scenario_json(history).encode())
    built, verdict = run_build(
        profile=profile, objective=aim.name, skeletons=str(home.root / "history")
    )
    print(f"\n{verdict.fate}\n{verdict.reason}", flush=True)

    outcomes = contest(ahead, aim)
    headers = "method", *outcomes[0].figures
    rows = [(each.method, *(figure.text for figure in each.figures.values())) for each in outcomes]
    print(f"\nOn the {orders_played(ahead, aim)}:\n")
    print_table(headers, rows, right=range(1, len(headers)))
    if out.suffix.lower() == ".html":
        save(out, demo_page(ahead, outcomes, built, verdict).encode())
    else:
        save(out, write_plan(ahead, outcomes[0].schedule))
    print(f"\nWrote {printable(out.absolute())}")
    print("Nothing else is kept. To start on a plant of your own: dsevolve template plant.xlsx")


def _move_to_a_temporary_home() -> Home:
    """For the rest of this process. Prefect's settings may name the user's server or database."""
    os.environ["DSEVOLVE_HOME"] = folder = tempfile.mkdtemp(prefix="dsevolve-demo-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)  # After the server has stopped.
    for name in list(os.environ):
        if name.startswith("PREFECT_") and not name.startswith("PREFECT_LOGGING_"):
            del os.environ[name]
    return Home.from_environment()
