"""The columns `after` and `goes into`, each against a reading by hand."""

import pytest

import dsevolve
from plant_tables.reading import links as finding
from sim.errors import InputError
from tests.shops import ROOT
from tests.tables import INPUTS, read

H = "job,step,machine,time"
PARTS = "part,step,machine,time // shaft,1,mill,2 // case,1,mill,3 // pump,1,bench,1"
BILL = (
    "part,step,machine,time,goes into // shaft,1,mill,2,pump // case,1,mill,3,pump"
    " // pump,1,bench,1,"
)
PUMP = "case; pump < case shaft; shaft"


def links(scenario):
    """As in "case; pump < case", where the pump comes after the case."""
    return "; ".join(" < ".join(filter(None, [j.id, " ".join(j.after)])) for j in scenario.jobs)


def jobs(header, shaft="", case="", pump=""):
    return (
        f"{H},{header} // shaft,1,mill,2,{shaft} // case,1,mill,3,{case} // pump,1,bench,1,{pump}"
    )


def last_words(value):
    return value[-30:] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    "table",
    [
        *(
            jobs("after", pump=f'"{cell}"')
            for cell in ("shaft, case", "shaft;case", "Shaft + CASE", "case\nshaft", "shaft case")
        ),
        jobs("After", "-", "0", "shaft|case"),
        jobs("Goes into", "pump", "pump"),
        jobs("after,goes_into", ",pump", ",", "case,"),
        "job,route,after // shaft,mill[2], // case,mill[3], // pump,bench[1] > mill[1],shaft;case",
        "job,step,M1,M2,goes into // shaft,1,2,,pump // case,1,,3,pump // pump,1,1,1,",
        f"{H},goes into // shaft,1,mill,2,pump // ,2,saw,1, // case,1,mill,3,pump // pump,1,saw,1,",
    ],
    ids=last_words,
)
def test_a_job_names_those_before_it_or_the_one_that_it_goes_into(tmp_path, table):
    assert links(read(tmp_path, table)[0]) == PUMP


@pytest.mark.parametrize(
    ("table", "reading", "questions"),
    [
        (BILL, PUMP, ""),
        (jobs("Predecessors", pump="shaft;case"), PUMP, ""),
        (f"{H},after // 1,1,M,1, // 2,1,M,1,1 // 2,2,M,1,1", "1; 2 < 1", ""),
        (f"{H},after // 1,1,M,1, // 2,1,M,1,1 // 2,2,M,1,", "1; 2 < 1", ""),
        (f"{H},after // 007,10,M,1, // 8,10,M,1,7", "007; 8 < 007", ""),
        (f"{H},after // A,1,M,1, // B,1,M,1, // B,2,M,1,A", "A; B < A", ""),
        (
            f"{H},part,after // 7,1,M,1,a, // 7,1,M,1,b,a // 8,1,M,1,a, // 9,1,M,1,c,7",
            "7/a; 7/b < 7/a; 8; 9 < 7/a 7/b",
            "",
        ),
        # These hold something else.
        (f"{H},after // 1,1,M,1, // 1,2,M,1,1 // 2,1,M,1,0 // 2,2,M,1,1", "1; 2", "main/after"),
        (f"{H},after // A,1,M,1,lunch // B,1,M,1,", "A; B", "main/after"),
        (f"{H},after // 1,1,M,1,30 // 2,1,M,1,1 // 3,1,M,1,45", "1; 2; 3", "main/after"),
        (jobs("parent", "SO-2", "SO-1"), "case; pump; shaft", "main/parent"),
        (f"{H},after // J1,1,M,1, // J2,1,M,1,J9", "J1; J2", "main/after"),
        # Closed and cancelled.
        (jobs("after,status", ",closed", ",", "shaft;case,"), "case; pump < case", ""),
        (jobs("after,status", ",cancelled", ",", "shaft,"), "case", ""),
        (jobs("goes into,cancelled", "pump,yes", ",no", ",no"), "case", ""),
        (jobs("after,status", ",void", ",", "shaft,done"), "case; pump", ""),
        (jobs("after,status", ",done", ",", "shaft,"), "case; pump < shaft; shaft", ""),
        (
            jobs("after,cancelled", ",5", ",", "shaft,"),
            "case; pump < shaft; shaft",
            "",
        ),
    ],
    ids=last_words,
)
def test_links_in_a_routing_table(tmp_path, table, reading, questions):
    scenario, asked = read(tmp_path, table)
    assert links(scenario) == reading
    assert asked == questions


@pytest.mark.parametrize(
    ("routing", "orders", "reading", "questions"),
    [
        (
            PARTS,
            "order,part,after // 1,shaft, // 2,shaft, // 3,pump,2",
            "1; 2; 3 < 2",
            "",
        ),
        (
            PARTS,
            "order,part,goes into // 1,shaft,3 // 2,case,pump // 3,pump,",
            "1; 2; 3 < 1 2",
            "",
        ),
        (
            jobs("x"),
            "order,due,after // shaft,5, // case,5, // pump,9,shaft;case",
            PUMP,
            "",
        ),
        (BILL, "order,part // 1,shaft // 2,shaft // 3,pump", "1; 2; 3 < 1 2", ""),
        (
            BILL,
            "order,part // 1,shaft // 1,pump // 2,pump // 2,shaft // 3,pump",
            "1/pump < 1/shaft; 1/shaft; 2/pump < 2/shaft; 2/shaft; 3",
            "",
        ),
        (
            BILL,
            "order,part,after // 1,shaft, // 2,shaft, // 3,pump,2 // 4,pump,",
            "1; 2; 3 < 2; 4 < 1",
            "",
        ),
        (
            PARTS,
            "order,part,status,after // 1,case,void, // 2,case,closed, // 3,pump,,case",
            "3",
            "",
        ),
        (BILL, "order,part // 1,shaft", "1", ""),
        (
            jobs("after", pump="shaft").replace("job", "part"),
            "order,part // 1,pump",
            "1",
            "",
        ),
        (BILL, "order,part,at step // 1,shaft, // 2,pump,1", "1; 2 < 1", ""),
        (BILL, "order,part,at step,left // 1,shaft,, // 2,pump,1,1", "1; 2", ""),
        # A cancelled order that has been replaced cancels nothing.
        (
            BILL,
            "order,part,status // 1,shaft,cancelled // 2,shaft, // 3,pump,",
            "2; 3 < 2",
            "",
        ),
        (
            BILL,
            "order,part,status // 1,shaft,cancelled // 2,case, // 3,pump,",
            "2",
            "",
        ),
        (
            PARTS,
            "order,part,status,after // 1,shaft,Cancelled,0 // 2,case,,1 // 3,pump,,2 // 4,case,,",
            "4",
            "",
        ),
        (
            PARTS,
            "order,part,status,after // 1,shaft,cancelled, // 2,case,done,1;old // 3,pump,,2",
            "3",
            "",
        ),
    ],
    ids=last_words,
)
def test_links_between_orders(tmp_path, routing, orders, reading, questions):
    scenario, asked = read(tmp_path, routing, {"orders": orders})
    assert links(scenario) == reading
    assert asked == questions


def test_a_pair_of_sheets_takes_its_links_from_the_orders(tmp_path):
    pair = {"Times": "job,O1 // A,5 // B,2", "Machines": "job,O1 // A,M1 // B,M2"}
    assert links(read(tmp_path, pair | {"orders": "job,after // A, // B,A"})[0]) == "A; B < A"


def test_an_orders_column_that_names_no_job_is_shown_in_the_plan(tmp_path):
    scenario, _ = read(tmp_path, PARTS, {"orders": "order,part,goes into // 1,shaft,Hall B"})
    assert scenario.jobs[0].details == {"part": "shaft", "goes into": "Hall B"}


@pytest.mark.parametrize(
    ("routing", "orders", "complaint"),
    [
        (jobs("after", pump="shaft;csae"), "", 'row 4, column "after".*part "csae".*mean "case"'),
        (jobs("after", "pump", "", "shaft"), "", r'row \d.*cycle.*"(pump|shaft)" after'),
        (jobs("after", pump="pump"), "", 'row 4.*cycle.*"pump" after "pump"'),
        (jobs("after", pump="#REF!"), "", "row 4.*spreadsheet's error"),
        (jobs("after,arrival", ",5", ",", "shaft,"), "", "row 4.*arrives before it.*not before"),
        (jobs("after,status", ",", ",", "shaft,done"), "", "row 4.*has begun while"),
        (jobs("after,status", ",void", "shaft,", "case,"), "", "row 3.*nothing is left"),
        (BILL, "order,part // 1,shaft // 2,pump // 3,pump", 'row 2.*"2", "3".*"goes into" of the'),
        (PARTS, "order,part,after // 1,case, // 2,case, // 3,pump,case", "row 4.*several orders"),
        (BILL.replace("3,pump", "3,valve"), "order,part // 1,case", 'row 3.*or part "valve"'),
    ],
    ids=last_words,
)
def test_a_link_that_cannot_be_kept_is_refused_with_its_place(tmp_path, routing, orders, complaint):
    with pytest.raises(InputError, match=rf"plant\.(orders\.)?csv, {complaint}"):
        read(tmp_path, routing, orders and {"orders": orders})


def test_an_option_gives_the_other_reading(tmp_path):
    table = f"{H},after // 1,1,M,1, // 2,1,M,1, // 2,2,M,1,1"
    assert links(read(tmp_path, table, column=["after=after"])[0]) == "1; 2 < 1"
    assert links(read(tmp_path, BILL, column=["goes into="])[0]) == "case; pump; shaft"


def test_a_long_chain_is_read_and_too_many_links_are_refused(tmp_path, monkeypatch):
    table = f"{H},after" + "".join(f" // J{n},1,M,1,{f'J{n - 1}' * (n > 0)}" for n in range(2000))
    assert read(tmp_path, table)[0].jobs[-1].after == ("J1998",)
    monkeypatch.setattr(finding, "MAX_LINKS", 5)
    with pytest.raises(InputError, match=r"row 8.*limit of 5 links"):
        read(tmp_path, table)


def test_a_bill_of_materials_is_planned_with_its_waits_and_crews():
    scenario = dsevolve.load(INPUTS / "bill_of_materials.csv")
    assert links(scenario) == "1/pump < 1/shaft 5; 1/shaft; 5"
    # The shaft takes 9, waits 30 and takes 7, while the case is made. The pump then takes 8.
    assert dsevolve.run(scenario, "FIFO").makespan == 54


def test_the_worked_example_has_the_shortest_makespan_by_hand():
    scenario = dsevolve.load(ROOT / "examples/constraints/pump.csv")
    assert dsevolve.run(scenario, top_k=10).makespan == 30 + 60 + 15
