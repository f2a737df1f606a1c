"""The names that the last release's manual shows are all still there."""

import inspect
from pathlib import Path

import typer
import yaml

import dsevolve
from dsevolve.cli import app
from dsevolve.service.events import TYPES
from dsevolve.service.http.server import application
from dsevolve.service.registry import holding
from rules_store.home import Home
from tests.releases import small_release

SHOWN = yaml.safe_load(Path(__file__).with_name("names.yaml").read_bytes())


def missing(shown, found):
    return {(owner, name) for owner in shown for name in shown[owner] if name not in found(owner)}


def test_commands_and_their_options():
    root = typer.main.get_command(app)

    def options(words):
        command = root
        for word in words.split():
            command = command.commands[word]
        return {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}

    assert all(options(words) is not None for words in SHOWN["commands"])
    assert missing(SHOWN["commands"], options) == set()


def test_python_names_and_their_parameters():
    def parameters(name):
        found = getattr(dsevolve, name)
        return getattr(found, "model_fields", None) or inspect.signature(found).parameters

    assert SHOWN["python"].keys() <= set(dsevolve.__all__)
    assert missing(SHOWN["python"], parameters) == set()


def test_routes_and_events(home):
    small_release(home, "pt")
    with holding(Home(home), most_shops=1, most_jobs=1) as registry:
        paths = application(registry).openapi()["paths"]
    assert missing(SHOWN["routes"], paths.get) == set()
    assert missing(SHOWN["events"], lambda kind: TYPES[kind].model_fields) == set()


def test_deployments():
    listed = yaml.safe_load((Path(__file__).parents[2] / "prefect.yaml").read_bytes())
    assert set(SHOWN["deployments"]) <= {each["name"] for each in listed["deployments"]}
