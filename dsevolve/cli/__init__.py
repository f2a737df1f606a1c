"""The command line. Each module holds the commands of one kind of work."""

import os
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from dsevolve import shadowing

shadowing.require_own("tasks")

from dsevolve.cli import (
    asking,
    backups,
    benchmarking,
    browsing,
    building,
    demo,
    inspecting,
    live,
    models,
    operating,
    querying,
    releases,
    scenarios,
    scheduling,
    searching,
    status,
)
from dsevolve.cli.groups import with_groups
from evolution.llm.batch import AnswersNeeded
from plant_tables.loading import ASK
from sim.errors import DsevolveError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    demo.demo,
    scheduling.run,
    scheduling.check,
    inspecting.inspect,
    scenarios.template,
    building.build,
    live.serve,
    live.replay,
    operating.up,
    operating.refresh,
    status.status,
    backups.backup,
    backups.restore,
    benchmarking.bench,
    searching.search,
    searching.prompts,
    scenarios.generate,
    browsing.rules,
    querying.sql,
):
    app.command()(with_groups(command))
data = typer.Typer(help="Public benchmark files.", no_args_is_help=True)
data.command()(scenarios.fetch)
app.add_typer(releases.app, name="releases")
app.add_typer(models.app, name="models")
app.add_typer(data, name="data")


def _show_version(wanted: bool) -> None:
    if wanted:
        print(version("dsevolve"))
        raise typer.Exit


@app.callback()
def _options(
    _version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """A real-time scheduler for flexible job shops. State lives in DSEVOLVE_HOME (~/.dsevolve)."""


def main() -> None:
    """Run a command. An error that the user can mend is one message and exit code 2."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # pyribs would spend more time compiling than its code ever runs, anew in each process. Our
    # kernel's compilation ignores this, and the worker's runs inherit it.
    os.environ.setdefault("NUMBA_DISABLE_JIT", "1")
    ASK.set(asking.ask if asking.has_terminal() else None)
    try:
        app(prog_name="dsevolve")
    except AnswersNeeded as pause:
        print(pause, file=sys.stderr)
        sys.exit(3)
    except DsevolveError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    except ImportError:
        shadowing.require_own("flows")  # Only some commands import it.
        raise
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
