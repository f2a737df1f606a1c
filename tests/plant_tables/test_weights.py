"""Weights, priorities and the objective in routing tables."""

import pytest

import dsevolve
from plant_tables.template import template_files
from sim.formats.spreadsheets import workbook
from tests.rush import rush_shop


@pytest.fixture
def load(tmp_path):
    """Reads a table that has one more column. A cell such as "1|2" gives its job two steps."""

    def load(header, *cells, settings=None, **options):
        rows = [
            f"J{job};{step};saw;5;{value}"
            for job, cell in enumerate(cells)
            for step, value in enumerate(cell.split("|"))
        ]
        path = tmp_path / "plant.csv"
        path.write_text("\n".join([f"job;step;machine;time;{header}", *rows]), "utf-8")
        if settings:
            (tmp_path / "plant.settings.csv").write_text(f"setting,value\n{settings}")
        return dsevolve.load(path, **options)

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
        ("weight (kg)", ["12"], {}, [1]),
        ("Weight kg", ["12"], {}, [1]),
        ("weight", ["340"], {"column": ["weight=weight"]}, [340]),
        ("Penalty (EUR)", ["70"], {"column": ["weight=Penalty (EUR)"]}, [70]),
    ],
)
def test_weights_are_read(load, header, cells, options, expected):
    assert weights(load(header, *cells, **options)) == expected


@pytest.mark.parametrize(
    ("header", "cells", "question", "suggested"),
    [
        ("priority", ["1", "2"], "Which is more urgent, priority 1 or 2?", [2, 1]),
        ("net weight", ["12"], 'What does "net weight" hold?', [1]),
        ("weight", ["340"], "It may be masses", [1]),
        ("weight", ["heavy"], "Its cells do not look like", [1]),
        ("weight", ["1,250"], 'Is the mark in "1,250" a decimal mark', [1.25]),
        ("weight;weight", ["2;3"], 'What does "weight #2" hold?', [2]),
        ("Priority", ["hihg"], 'What does "hihg" mean?', [2]),
        ("priority", ["low", "2"], 'What does "2" mean?', [0.5, 1]),
    ],
)
def test_a_column_in_doubt_is_asked_about(load, header, cells, question, suggested):
    with pytest.raises(dsevolve.InputError) as refusal:
        load(header, *cells)
    assert any(question in each.text for each in refusal.value.questions)
    assert weights(load(header, *cells, accept=True)) == suggested


@pytest.mark.parametrize(
    ("header", "cells", "complaint"),
    [
        ("weight", ["2", "0"], 'row 3, column "weight": "0" is not a number above 0'),
        ("weight", ["-1"], 'row 2, column "weight": "-1" is not a number above 0'),
        ("weight", ["#N/A"], 'row 2, column "weight": #N/A is a spreadsheet\'s error'),
        ("weight", ["2|3"], 'row 3, column "weight": "3" differs from "2" in row 2'),
        ("priority", ["low|rush"], 'row 3, column "priority": "rush" differs from "low" in row 2'),
        ("weight;priority", ["3;rush"], "the order weighs 3 here, and 4 by its priority"),
    ],
)
def test_a_fault_is_refused_unless_its_column_is_left_out(load, header, cells, complaint):
    with pytest.raises(dsevolve.InputError, match=complaint):
        load(header, *cells)
    assert {*weights(load(header, *cells, column=["weight=", "priority="]))} == {1}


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
