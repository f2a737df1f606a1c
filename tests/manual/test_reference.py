"""What the reference pages are drawn from, and what they must not miss."""

import inspect

import pytest
import typer

import dsevolve
from dsevolve import Schedule
from dsevolve.cli import app
from scripts.manual.pages import DOCS

FUNCTIONS = [f for name in dsevolve.__all__ if inspect.isfunction(f := getattr(dsevolve, name))]


@pytest.mark.parametrize(
    "function",
    [*FUNCTIONS, Schedule.to_frame, Schedule.save, Schedule.plot],
    ids=lambda function: function.__name__,
)
def test_a_public_function_gives_its_arguments_result_errors_and_an_example(function):
    signature = inspect.signature(function)
    wanted = [f"{name}: " for name in signature.parameters if name != "self"]
    wanted += ["Raises:", "Examples:", *(["Returns:"] if signature.return_annotation else [])]
    assert [part for part in wanted if part not in function.__doc__] == []


def test_every_command_is_listed():
    page = (DOCS / "usage.md").read_text("utf-8")
    commands = typer.main.get_command(app).commands
    assert [name for name in commands if f"| `dsevolve {name}" not in page] == []
