import csv
import io
from datetime import datetime
from pathlib import Path

import openpyxl

import dsevolve
from sim.formats.export import writer_for
from tests.shops import ROOT, shop


def exported(scenario, name):
    content = writer_for(Path(name))(scenario, dsevolve.run(scenario, "LCF"))
    if name.endswith("xlsx"):
        return openpyxl.load_workbook(io.BytesIO(content))
    return list(csv.reader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def test_a_machines_list_is_in_turn_with_changeovers_and_lateness():
    scenario = dsevolve.load(ROOT / "examples/constraints/changeovers.json")
    late = scenario.jobs[0].model_copy(update={"due": 30.0})
    assert exported(scenario.model_copy(update={"jobs": (late, scenario.jobs[1])}), "a.CSV") == [
        "job index machine start end step family changeover due lateness".split(),  # noqa: SIM905
        ["B", "0", "mill", "0.0", "10.0", "1", "steel", "", "", ""],
        ["A", "0", "mill", "10.0", "35.0", "1", "brass", "15.0", "30.0", "5.0"],
    ]


def test_a_scenario_with_a_clock_is_listed_in_clock_time():
    scenario = dsevolve.load(ROOT / "examples/constraints/shifts.json")
    assert exported(scenario, "a.csv")[1][3:5] == ["2026-03-27 12:00:00", "2026-03-31 09:00:00"]
    book = exported(scenario, "a.xlsx")
    assert book.sheetnames == ["plan", "jobs", "summary", "mill"]
    assert book["mill"]["E2"].value == book["jobs"]["C2"].value == datetime(2026, 3, 31, 9)


def test_the_hour_that_comes_twice_has_its_offset():
    clock = {"start": "2026-10-25T01:30", "timezone": "Europe/Berlin"}
    rows = exported(shop("A", [{"A": 60}, {"A": 60}], clock=clock), "a.csv")
    assert rows[2][3:5] == ["2026-10-25 02:30:00+02:00", "2026-10-25 02:30:00+01:00"]


def test_users_text_stays_text():
    machines = ["=SUM(A1)", "a/b", "a:b", "plan", "PLAN", "x" * 40, 'é,"\n', "<r>x</r>"]
    jobs = ["=1+1", "007", "http://example.com", "@x", "-1", "+1", "车", "{=A1}"]
    pairs = zip(jobs, machines, strict=True)
    scenario = shop(machines, *({"id": j, "operations": [{m: 1}]} for j, m in pairs))
    assert [row[0] for row in exported(scenario, "a.csv")[1:]] == [
        f"'{job}" if job[0] in "=@-+" else job for job in jobs
    ]
    book = exported(scenario, "a.xlsx")
    assert len(book.sheetnames) == 3 + len(machines)
    for column, names in (("A", jobs), ("C", machines)):
        cells = book["plan"][column][1:]
        assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [
            (n, "s", None) for n in names
        ]
