"""Weights, priorities and the objective in routing tables."""

import pytest

import dsevolve
from sim.formats import read_scenario
from sim.formats.options import read_options
from sim.formats.spreadsheets import workbook
from sim.formats.tables.template import template_files
from tests.rush import rush_shop


@pytest.fixture
def load(tmp_path):
    """Reads a table that has one more column. A cell such as "1|2" gives its job two steps."""

    def load(header, *cells, objective="tardiness", settings=None, **options):
        rows = [
            f"J{job};{step};saw;5;{value}"
            for job, cell in enumerate(cells)
            for step, value in enumerate(cell.split("|"))
        ]
        path = tmp_path / "plant.csv"
        path.write_text("\n".join([f"job;step;machine;time;{header}", *rows]), "utf-8")
        if settings:
            (tmp_path / "plant.settings.csv").write_text(f"setting,value\n{settings}")
        return read_scenario(path, read_options(options), objective)

    return load


def weights(scenario):
    return [job.weight for job in scenario.jobs]


@pytest.mark.parametrize(
    ("header", "cells", "options", "expected"),
    [
        ("Weight", ["3", "0,5", "", "-", "|2", "2|2,0"], {}, [3, 0.5, 1, 1, 2, 2]),
        ("priority", ["low", "Normal", " HIGH", "rush|", "n/a"], {}, [0.5, 1, 2, 4, 1]),
        ("Prio", ["1", "2", "99", ""], {"priorities": "smallest-first"}, [3, 2, 1, 1]),
        ("priority", ["0", "P10", "20.0"], {"priorities": "largest-first"}, [1, 2, 3]),
        ("priority", ["1", "2"], {"settings": "priorities,Smallest first"}, [2, 1]),
        ("weight;priority", ["4;rush", ";high", "3;"], {}, [4, 2, 3]),
        ("weight;priority", ["12;rush"], {"column": ["weight="]}, [4]),
        ("Penalty (EUR)", ["70"], {"column": ["weight=Penalty (EUR)"]}, [70]),
    ],
)
def test_weights_are_read(load, header, cells, options, expected):
    assert weights(load(header, *cells, **options)) == expected


@pytest.mark.parametrize(
    ("header", "cell", "note"),
    [
        ("priority", "2", "Give --priorities smallest-first if 1 is more urgent than 2"),
        ("weight (kg)", "12", 'the column "weight (kg)" is not used.\n'),
        ("Weight kg", "12", 'the column "Weight kg" is not used.\n'),
        ("net weight", "12", 'the column "net weight" is not used.\n'),
        ("weight", "12 kg", "holds masses, so it is not used"),
        ("weight;weight", "2;3", 'the column "weight" is not used'),
    ],
)
def test_a_column_in_doubt_is_left_unused_with_a_note(load, caplog, header, cell, note):
    assert weights(load(header, cell)) == [1]
    assert note in caplog.text


def test_a_bare_weight_is_never_read_in_silence_unless_it_is_named(load, caplog):
    load("weight", "340", column=["weight=weight"])
    assert caplog.text == ""
    load("weight", "340")
    assert "up to 340. If it is a mass, leave it out with --column weight=" in caplog.text


@pytest.mark.parametrize(
    ("header", "cells", "complaint"),
    [
        ("weight", ["2", "0"], 'row 3, column "weight": "0" is not a number above 0'),
        ("weight", ["-1"], 'row 2, column "weight": "-1" is not a number above 0'),
        ("weight", ["heavy"], 'row 2, column "weight": "heavy" is not a number'),
        ("weight", ["1e12"], 'row 2, column "weight": "1e12" is past the limit'),
        ("weight", ["1,250"], 'row 2, column "weight": "1,250" is ambiguous'),
        ("weight", ["#N/A"], 'row 2, column "weight": #N/A is a spreadsheet\'s error'),
        ("weight", ["2|3"], 'row 3, column "weight": "3" differs from "2" in row 2'),
        ("Priority", ["hihg"], 'column "Priority": "hihg" is not a priority. Did you mean "high"'),
        ("priority", ["low", "low", "2"], 'row 4, column "priority": "2" is not a priority'),
        ("priority", ["1", "2", "low"], 'row 4, column "priority": "low" is not a whole number'),
        ("priority", ["low|rush"], 'row 3, column "priority": "rush" differs from "low" in row 2'),
        ("weight;priority", ["12;rush"], 'job "J0" weighs 12 here, and 4 by its priority'),
    ],
)
def test_a_fault_stops_only_a_plan_that_needs_the_weights(load, caplog, header, cells, complaint):
    assert set(weights(load(header, *cells, objective=None))) == {1}
    assert complaint in caplog.text
    for asked in ({}, {"objective": None, "settings": "objective,flow time"}):
        with pytest.raises(dsevolve.InputError) as refusal:
            load(header, *cells, **asked)
        assert complaint in str(refusal.value)


def test_the_new_columns_change_nothing_else_that_is_read(tmp_path):
    """Neither a decimal comma nor a row with only a total of the masses."""
    path = tmp_path / "plant.csv"
    path.write_text('job,step,machine,time,weight\nA,1,saw,1.250,"2,5"\n,,,,"2,5"')
    (job,) = dsevolve.load(path).jobs
    assert (job.operations[0].times, job.weight) == ({"saw": 1.25}, 2.5)


def test_the_settings_name_the_objective(load):
    assert load("due", "9", settings="Objective,Flow time").objective == "flow_time"
    with pytest.raises(dsevolve.InputError, match='row 2, column "value": "late" is not an obj'):
        load("due", "9", settings="objective,late")


def test_the_template_has_priorities_and_is_planned_for_tardiness(tmp_path):
    ((path, content),) = template_files(tmp_path / "plant.xlsx").items()
    path.write_bytes(content)
    scenario = dsevolve.load(path)
    assert set(weights(scenario)) == {0.5, 1, 2, 4}
    assert dsevolve.run(scenario).objective == "tardiness"


@pytest.mark.parametrize("seed", range(8))
def test_a_rush_order_in_a_spreadsheet_that_can_be_on_time_is(tmp_path, seed):
    ordinary, all_work, rush, allowed = rush_shop(seed)
    jobs = [(f"J{n}", routing, 0, all_work, "normal") for n, routing in enumerate(ordinary)]
    jobs.append(("urgent", rush, 45, 45 + allowed, "rush"))
    rows = [
        (name, step, machine, time, *facts)
        for name, routing, *facts in jobs
        for step, times in enumerate(routing, start=1)
        for machine, time in times.items()
    ]
    header = "job", "step", "machine", "time", "arrival", "due", "priority"
    settings = [("setting", "value"), ("objective", "tardiness")]
    (tmp_path / "a.xlsx").write_bytes(workbook({"routing": [header, *rows], "settings": settings}))
    assert dsevolve.run(dsevolve.load(tmp_path / "a.xlsx")).late_jobs == []
