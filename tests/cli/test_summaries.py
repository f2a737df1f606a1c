"""What a planner reads of a schedule: the summary, the verdict, the note and the workbook."""

import io
from datetime import datetime

import openpyxl
import pytest

import dsevolve
from dsevolve.cli.summaries import summary
from sim.analysis.lateness import duration
from sim.formats.dispatch_lists import plan_workbook
from sim.model.clock import Clock
from tests.shops import ROOT, shop

CLOCK = {"start": "2026-03-27T06:00"}
DUE = ROOT / "examples/constraints/due.json"
# Under FIFO, "light" is late by 90 and "heavy" by 30, which costs 120.
TWO_LATE = shop(
    "A",
    {"id": "light", "due": 10, "operations": [{"A": 100}]},
    {"id": "heavy", "due": 120, "weight": 4, "operations": [{"A": 50}]},
    {"id": "easy", "due": 900, "operations": [{"A": 10}]},
    clock=CLOCK,
)


def planned(scenario, objective):
    return dsevolve.run(scenario, "FIFO", objective=objective)


@pytest.mark.parametrize(
    ("minutes", "words"),
    [(0, "0 min"), (0.2, "12 s"), (59.7, "1 h"), (95, "1 h 35 min"), (90_000, "1,500 h")],
)
def test_durations_are_in_words(minutes, words):
    assert duration(minutes, Clock(**CLOCK)) == words


def test_the_summary_leads_with_the_cost_and_the_worst_job():
    assert summary(TWO_LATE, planned(TWO_LATE, "tardiness")).splitlines()[:6] == [
        "scenario: weighted tardiness 3 h 30 min",
        "  works round the clock, as no shifts are given",
        "  2 late job(s) of 3, by 2 h in all:",
        "    heavy  late by 30 min      weight 4  due Fri 2026-03-27 08:00",
        "    light  late by 1 h 30 min  weight 1  due Fri 2026-03-27 06:10",
        "  makespan 2 h 40 min, from Fri 2026-03-27 06:00 to Fri 2026-03-27 08:40",
    ]
    assert summary(TWO_LATE, planned(TWO_LATE, "makespan")).startswith("scenario: makespan 160 min")


def test_a_job_that_is_due_at_the_end_of_a_day_is_shown_with_that_date():
    late = shop("A", {"due": 18 * 60, "operations": [{"A": 19 * 60}]}, clock=CLOCK)
    assert summary(late, planned(late, "tardiness")).splitlines()[3].endswith("due Fri 2026-03-27")


@pytest.mark.parametrize(("name", "by_fifo", "least"), [("due", 15, 0), ("weights", 40, 10)])
def test_the_examples_cost_what_the_docs_say(name, by_fifo, least):
    scenario = dsevolve.load(DUE.with_stem(name))
    assert planned(scenario, "tardiness").cost == by_fifo
    assert dsevolve.run(scenario, objective="tardiness").cost == least


def test_a_long_list_of_late_jobs_is_cut_short():
    many = shop("A", *[{"due": 0, "operations": [{"A": 1}]}] * 70)
    lines = summary(many, planned(many, "tardiness")).splitlines()
    assert (lines[2], lines[10]) == ("    J70  late by 70  due 0", "    and 62 more")


def test_a_workbook_opens_at_the_late_jobs_and_keeps_its_other_sheets_in_place():
    book, for_makespan = (
        openpyxl.load_workbook(io.BytesIO(plan_workbook(TWO_LATE, planned(TWO_LATE, objective))))
        for objective in ("tardiness", "makespan")
    )
    assert book.sheetnames == ["plan", "jobs", "summary", "A", "loads", "waits", "late jobs"]
    assert (book.active.title, for_makespan.active.title) == ("late jobs", "plan")
    due, end = datetime(2026, 3, 27, 8), datetime(2026, 3, 27, 8, 30)
    assert list(book.active.values)[1][:7] == ("heavy", due, end, 30, 4, 120, "30 min")
    assert dict(book["summary"].values)["cost"] == 210


def test_check_works_out_the_cost_itself(command, tmp_path):
    schedule = planned(dsevolve.load(DUE), "tardiness").model_copy(update={"cost": None})
    (tmp_path / "plan.json").write_text(schedule.model_dump_json())
    printed = command("check", DUE, tmp_path / "plan.json").stdout
    assert printed.startswith("Feasible: weighted tardiness 15,") and "B  late by 15" in printed
    other = command("check", DUE, tmp_path / "plan.json", "--objective", "flow_time").stdout
    assert other.startswith("Feasible: weighted flow time 50,")
