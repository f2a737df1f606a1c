"""The commands that name a plant."""

import json

import pytest
from typer.testing import CliRunner

from dsevolve.cli import app
from rules_store.home import Home
from rules_store.in_use import objectives_in_use
from rules_store.plants import enrol
from sim.errors import InputError
from sim.model.objective import ON_TIME
from tests.plants import export, products
from tests.releases import small_release


def command(*line):
    return CliRunner().invoke(app, [*map(str, line)], catch_exceptions=False).stdout


def test_a_plants_release_is_listed_used_and_rolled_back(home, tmp_path):
    book = export(products(1), orders=3)
    release = small_release(home, "slack", objective=ON_TIME, plant=enrol(Home(home), book))
    (file := tmp_path / "monday.json").write_text(book.model_dump_json())
    command("run", file, "--top-k", "1")
    assert release.name in command("sql", "select release from decisions", "--plant", "works")
    assert objectives_in_use(Home(home)) == []
    assert f"works (from files), on_time: {release.name}" in command("status")
    assert f"1 of 1 rules in release {release.name}" in command("rules", "--plant", "works")
    rows = json.loads(command("releases", "--objective", "on_time", "--json"))
    assert [(row["plant_name"], row["current"]) for row in rows] == [(None, True), ("works", True)]

    shipped = "Release shipped is current for on_time at works\nNo refresh replaces it until"
    assert shipped in command("releases", "promote", "shipped", "--plant", "works")
    assert release.name in command("releases", "rollback", "--plant", "works")
    assert shipped in command("releases", "rollback", "--plant", "works")
    assert "none of its own, so it uses shipped. Held until" in command("status")
    with pytest.raises(InputError, match='Did you mean "works"'):
        command("rules", "--plant", "work")
