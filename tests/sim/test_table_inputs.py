"""Small files in the shapes of real exports, through `load` and `run`."""

import json

import pytest

import dsevolve
from tests.tables import INPUTS, READINGS, routes, shortest_makespan


@pytest.mark.parametrize("name", READINGS)
def test_a_file_is_loaded_as_it_is_meant(name, caplog):
    assert shortest_makespan(dsevolve.load(INPUTS / name)) == READINGS[name]["makespan"]
    assert [words for words in READINGS[name].get("names", ()) if words not in caplog.text] == []
    assert "Did you mean" not in caplog.text


@pytest.mark.parametrize(
    ("name", "options", "makespan"),
    [
        ("duration_is_already_for_the_order.csv", {"times": "per-order"}, 100),
        ("hours_and_quantity_once.csv", {"quantities": "per-job"}, 8.5),
        ("zero_means_not_eligible.csv", {"zeros": "cannot"}, 10),
    ],
)
def test_the_option_in_a_files_note_gives_its_other_reading(name, options, makespan):
    assert shortest_makespan(dsevolve.load(INPUTS / name, **options)) == makespan


def test_three_orders_take_their_parts_routings():
    assert routes(dsevolve.load(INPUTS / "routings_by_part.csv")) == (
        "501: 5+Saw 10 > 10+Lathe 20; 502: 5+Saw 15; 503: 5+Saw 5 > 10+Lathe 10"
    )


def test_run_schedules_every_file_as_it_is_loaded(command):
    done = command("run", *(INPUTS / name for name in READINGS), "--rule", "SPT", "--json")
    for (name, reading), line in zip(READINGS.items(), done.stdout.splitlines(), strict=True):
        schedule = dsevolve.Schedule(**json.loads(line))
        assert dsevolve.check(dsevolve.load(INPUTS / name), schedule) == [], name
        assert schedule.lower_bound <= reading["makespan"] <= schedule.makespan, name
        assert all(words in done.stderr for words in reading.get("names", ())), name
