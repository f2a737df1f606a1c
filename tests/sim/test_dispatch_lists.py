import csv
import io
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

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
    assert book.sheetnames == ["plan", "jobs", "summary", "mill", "loads"]
    assert book["mill"]["E2"].value == book["jobs"]["C2"].value == datetime(2026, 3, 31, 9)


def test_a_job_due_at_the_end_of_a_day_is_shown_with_that_date():
    job = {"due": 18 * 60, "operations": [{"A": 20 * 60}]}
    scenario = shop("A", job, clock={"start": "2026-03-27T06:00", "timezone": "Europe/Berlin"})
    book = exported(scenario, "a.xlsx")
    for cell in (book["plan"]["K2"], book["jobs"]["H2"], book["late jobs"]["B2"]):
        assert (cell.value, cell.number_format) == (datetime(2026, 3, 27), "yyyy-mm-dd")
    row = dict(zip(*exported(scenario, "a.csv"), strict=True))
    assert (row["due"], row["due day"]) == ("2026-03-28 00:00:00", "2026-03-27")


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
    assert len(book.sheetnames) == 4 + len(machines)
    for column, names in (("A", jobs), ("C", machines)):
        cells = book["plan"][column][1:]
        assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [
            (n, "s", None) for n in names
        ]


@pytest.mark.parametrize("separator", ",;\t")
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits_the_lines(separator):
    texts = ["x;=1+1", "x; +1;", 'x;"=1";', "x\t@a", "x\n=1", "x\r-1", "x,=1", "\t=1", "Acme; Ltd"]
    scenario = with_details(*({"customer": text} for text in texts))
    content = writer_for(Path("a.csv"))(scenario, dsevolve.run(scenario, "SPT")).decode()
    rows = list(csv.reader(io.StringIO(content, newline=""), delimiter=separator))
    formulas = [c for row in rows for c in row if c.lstrip(' \t"').startswith(tuple("=+-@"))]
    assert formulas == [] and '"Acme; Ltd"' in content


def with_details(*details):
    """A late job for each."""
    return shop("A", *({"due": 0, "details": each, "operations": [{"A": 1}]} for each in details))


def test_setups_and_details_follow_the_usual_columns():
    scenario = dsevolve.load(ROOT / "examples/constraints/setup.json")
    assert [row[7:] for row in exported(scenario, "a.csv")] == [
        ["changeover", "due", "lateness", "setup", "Customer"],
        ["5.0", "", "", "10.0", "Acme"],
        ["", "", "", "10.0", "Borg & Sons"],
    ]


def test_running_work_is_listed_without_its_setup():
    operations = [{"times": {"A": 4}, "setup": 3}] * 2
    scenario = shop("A", {"running": {"machine": "A", "left": 2}, "operations": operations})
    assert [row[-1] for row in exported(scenario, "a.csv")] == ["setup", "", "3.0"]


def test_every_sheet_that_lists_jobs_has_their_details():
    book = exported(
        with_details({"Customer": "Acme"}, {"Part": "007", "Customer": "Borg"}), "a.xlsx"
    )
    for name in ("plan", "jobs", "A", "late jobs"):
        assert {row[0]: row[-2:] for row in book[name].values} == {
            "job": ("Customer", "Part"),
            "J1": ("Acme", None),
            "J2": ("Borg", "007"),
        }


def test_details_and_their_headers_stay_text():
    texts = ["=1+1", "@x", "<r><t>x</t></r>", "{=A1}", "http://example.com", 'é,"\n']
    scenario = with_details({text: text for text in texts})
    escaped = [f"'{text}" if text[0] in "=@" else text for text in texts]
    assert [row[10:] for row in exported(scenario, "a.csv")] == [escaped, escaped]
    for row in exported(scenario, "a.xlsx")["plan"].iter_rows(min_col=11):
        assert [(c.value, c.data_type, c.hyperlink) for c in row] == [(t, "s", None) for t in texts]


def test_a_detail_never_takes_the_name_of_another_column():
    header, row = exported(with_details({"End": "a", "End (job)": "b", "setup": "c"}), "a.csv")
    assert header[10:] == ["End (job)", "End (job) (job)", "setup (job)"]
    assert row[10:] == ["a", "b", "c"]


def test_past_fifty_headers_the_details_share_a_column():
    header, *rows = exported(
        with_details(*({f"a{n}": "x", f"b{n}": "y"} for n in range(26))), "a.csv"
    )
    assert (len(header), header[-2:]) == (10 + 51, ["b24", "other details"])
    assert [row[-2:] for row in rows[-2:]] == [["y", ""], ["", "a25: x; b25: y"]]


def test_details_are_few_and_short_and_may_be_null():
    assert with_details({"Order": 17, "Note": None}).jobs[0].details == {"Order": "17"}
    with pytest.raises(ValueError, match="21 details is past the limit of 20"):
        with_details({f"h{number}": "x" for number in range(21)})


def test_lists_show_what_an_operation_needs_and_waits_for():
    scenario = dsevolve.load(ROOT / "examples/constraints/pump.csv")
    assert [[row[0], *row[3:5], *row[-4:]] for row in exported(scenario, "a.csv")] == [
        ["job", "start", "end", "needs", "after", "ready", "wait"],
        ["pump", "125.0", "140.0", "fitter", "case, shaft", "125.0", ""],
        ["case", "0.0", "35.0", "setter", "", "", ""],
        ["shaft", "35.0", "65.0", "setter", "", "", "60.0"],
    ]
    assert [row[-1] for row in exported(scenario, "a.xlsx")["jobs"].values] == [
        "after",
        None,
        "case, shaft",
        None,
    ]


def test_each_pool_has_a_list_of_its_own():
    scenario = dsevolve.load(ROOT / "examples/constraints/crews.json")
    held = [("A", 0, "lathe", 0, 10), ("B", 0, "mill", 10, 15)]
    schedule = dsevolve.run(scenario, "FIFO")
    book = openpyxl.load_workbook(io.BytesIO(writer_for(Path("a.xlsx"))(scenario, schedule)))
    assert [row[:5] for row in book["setter"].values][1:] == held
    lines = writer_for(Path("a.pools.csv"))(scenario, schedule).decode().splitlines()
    assert [line.split(",")[:6] for line in lines[1:]] == [
        ["setter", "A", "0", "lathe", "0.0", "10.0"],
        ["setter", "B", "0", "mill", "10.0", "15.0"],
    ]


def test_a_job_is_listed_as_cancelled_with_the_one_before_it():
    first = {"id": "A", "cancelled": 1, "operations": [{"A": 2}, {"A": 2}]}
    scenario = shop("A", first, {"after": ["A"], "operations": [{"A": 2}]})
    assert [row[4] for row in exported(scenario, "a.xlsx")["jobs"].values] == ["cancelled", 1, 1]
