"""The shapes of routing table, each against a reading by hand."""

import pytest

import dsevolve
from sim.errors import InputError
from sim.formats.lookalikes import lookalike_notes
from sim.formats.tables import table as limits
from tests.tables import read, routes

H = "job,step,machine,time"
ROUTE = "A: M1 5 > M2 4"
EITHER = "A: M1 5|M2 7"

# Each is a table, its reading, and words of a note.
LISTS = [
    (f'{H} // A,1,"Saw, Mill",5 // A,2,Saw,1', "A: Mill 5|Saw 5 > Saw 1", "--lists keep"),
    (f'{H} // A,1,"A, B",5 // A,2,"B, C",1', "A: A 5|B 5 > B 1|C 1", "--lists keep"),
    (f'{H} // A,1,"Saw, Large",5 // A,2,Saw,1', "A: Saw, Large 5 > Saw 1", "--lists split"),
    (f'{H} // A,1,"Big\nsaw",5', "A: Big\nsaw 5", "--lists split"),
    (f"{H} // A,1,Fräse 1,5 // A,2,Fra\u0308se\xa01,4", "A: Fräse 1 5 > Fräse 1 4", ""),
    *(
        (f'{H} // A,1,"{cell}",5', "A: M1 5|M2 5", "--lists keep")
        for cell in ("M1, M2", "M1;M2", "M1/M2", "M1 or M2", "M1 M2", "['M1', 'M2']", "M1\nM2")
    ),
    (f"{H} // A,1,Saw|Mill,5|7", "A: Mill 7|Saw 5", "--lists keep"),
    (f'{H} // A,1,"Saw, Mill","5, 7.5"', "A: Mill 7.5|Saw 5", "--lists keep"),
    (f'{H} // A,1,"Saw, Mill",5 // A,2,Mill,1', "A: Mill 5|Saw 5 > Mill 1", "--lists keep"),
    (f'{H} // A,1,"Lathe A, Lathe B",5', "A: Lathe A 5|Lathe B 5", "--lists keep"),
    (f'{H} // A,1,"Saw, large",5 // A,2,Saw,1', "A: Saw, large 5 > Saw 1", "--lists split"),
    (f'{H} // A,1,"Lathe 1, hall 2",5', "A: Lathe 1, hall 2 5", "--lists split"),
    (f"{H} // A,1,Cut/Weld,5 // A,2,Cut,1", "A: Cut/Weld 5 > Cut 1", "--lists split"),
    (f"{H} // A,1,Saw Mill,5 // A,2,Saw,1 // A,3,Mill,1", "A: Saw Mill 5 > Saw 1 > Mill 1", ""),
    (f"{H} // A,1,M1+M2,5 // B,1,M1,1 // B,1,M2,1", "A: M1+M2 5; B: M1 1|M2 1", "holds only one"),
    (
        "job;step;machine;time // A;1;M1,M2;5,5 // A;2;M1;1,5",
        "A: M1 5.5|M2 5.5 > M1 1.5",
        "one time for both",
    ),
    ("job,step,machines // A,1,M1:5|M2:7", EITHER, "machines of one step"),
    ('job,op,options // A,1,"M1 (5), M2 (7)"', EITHER, "machines of one step"),
]
SIDE_BY_SIDE = [
    ("Job,Op,Time (h), // ,,M1,M2 // A,1,5,7", EITHER, "(hours)"),
    ("Job,Op,Machine,Minutes, // Job,Op,,Setup,Run // A,1,M1,2,5", "A: 2+M1 5", ""),
    (f"{H},Alt. machine,Alt. time // A,1,M1,5,M2,7", EITHER, "alternatives"),
    ("job,machine,time,alternate machine // A,M1,5,M2", "A: M1 5|M2 5", "alternatives"),
    ("job,op,machine_1,time_1,machine_2,time_2,machine_3,time_3 // A,1,M1,5,M2,7,-,0", EITHER, ""),
    ("job,op,Machine1,Machine2,Time // A,1,M1,M2,5", "A: M1 5|M2 5", ""),
    ("job,op,machine,time (min),machine 2,time 2 (h) // A,1,M1,5,M2,1", "A: M1 5|M2 60", ""),
    ("job,Op 1 machine,Op 1 time,Op 2 machine,Op 2 time // A,M1,5,M2,4", ROUTE, "in turn"),
    (
        "job,step,Saw,Mill,Cost,Total // A,1,5,x,99,5 // A,2,,4,9,4 // Total,,5,4,,9",
        "A: Saw 5 > Mill 4",
        '"Cost" is not used',
    ),
    ("job,step,M1,M2 // A,1,5,0 // ,2,0,4 // ,,5,4", ROUTE, "--zeros instant"),
    ("job,step,Time on M1 (min),Time on M2 (h) // A,1,5,1", "A: M1 5|M2 60", ""),
    ("job,step,Lathe C,Lathe D // A,1,5,7 // A,2,1,", "A: Lathe C 5|Lathe D 7 > Lathe C 1", ""),
    ("job,step,Machine 1,Machine 2,qty // A,1,5,7,2", "A: Machine 1 10|Machine 2 14", ""),
    ("job,M1,M2 // A,5,7 // A,,4", f"{EITHER} > M2 4", "in their order"),
    *(
        (f'job,route // A,"{cell}"', ROUTE, "in turn")
        for cell in (
            "M1(5) - M2(4)",
            "M1:5; M2:4",
            "M1:5,M2:4",
            "[(M1, 5), (M2, 4)]",
            "M1 5 min → M2 4 min",
            "M1 [5] M2 [4]",
        )
    ),
    ("job,sequence // A,M1[5] | M2[7] > M2[4]", f"{EITHER} > M2 4", "in turn"),
    ("job,Op 1,Op 2,Op 3 // A,M1 (5),M2 (4),", ROUTE, "in turn"),
    ('job,route,times // A,M1-M2,"5, 4"', ROUTE, "in turn"),
    ("job,machines,times // A,M1 > M2,5 > 4", ROUTE, "in turn"),
    (
        {"Times": "job,O1,O2 // A,5,4", "Machines": "job,O1,O2 // A,M1,M2"},
        ROUTE,
        "column by column",
    ),
    (
        {"Sequence": "job,1st,2nd // A,M2,M1", "Times": "job,M1,M2 // A,5,4"},
        "A: M2 4 > M1 5",
        "by the machine",
    ),
]
STEPS = [
    ("job,machine,time // A,M1,5 // B,M1,1 // A,M2,4", f"{ROUTE}; B: M1 1", "in their order"),
    (f"{H} // A,Cut,M1,5 // A,Cut,M2,7 // A,Bend,M2,4", f"{EITHER} > M2 4", "holds names"),
    (f"{H} // A,Check,M1,5 // A,Cut,M2,4 // A,Check,M1,1", f"{ROUTE} > M1 1", "runs again"),
    (f"{H} // A,Turn1,M1,5 // A,Drill1,M2,4", ROUTE, "holds names"),
    (f"{H} // A,20 Bend,M2,4 // A,10 - Cut,M1,5", ROUTE, ""),
    (f"{H} // A,1.10,M2,4 // A,1.9,M1,5", ROUTE, "count on"),
    (f"{H} // A,1.5,M2,4 // A,1.25,M1,5", ROUTE, "decimal numbers"),
    (f"{H} // A,1.2.10,M2,4 // A,1.2.9,M1,5", ROUTE, ""),
    ("job,sequence,operation,machine,time // A,,Cut,M1,5 // A,,Bend,M2,4", ROUTE, "holds names"),
    ("job,sequence,operation,machine,time // A,0,0020,M2,4 // A,0,0010,M1,5", ROUTE, "own numbers"),
    ("job,sequence,operation,machine,time // A,1,Cut,M1,5 // A,1,Cut,M2,7", EITHER, "not used"),
    (f"{H},description // A,1,M1,5,Cut // A,1,M2,7,Bend", EITHER, '--column "operation='),
    (f"{H} // A,100,M1,5 // A,100,M2,7", EITHER, "--column step="),
]
ROWS = [
    (f"{H},Line // A,1,M1,5,1 // A,1,M2,7,2", EITHER, '--column "part=Line"'),
    (f"{H} // A,1,M1,5 // ,,M2,7 // ,2,M2,4", f"{EITHER} > M2 4", "the step above"),
    (f"{H},qty // A,,,,2 // ,1,M1,5, // ,2,M2,4,", "A: M1 10 > M2 8", "all its rows"),
    (f"{H} // A,1,M1,5 // A,2,M2,4 // A total,,,9 // ,,Grand total,9 // ,,,9", ROUTE, "totals"),
    (f"{H} // Total,1,M1,5 // ,Total check,M2,4", "Total: M1 5 > M2 4", ""),
    (f"{H} // ---,---,---,--- // A,1,M1,5 // A,2,M2,4 // Printed by Ann", ROUTE, "Printed by"),
    (
        "order,item,step,machine,time // 7,a,1,M1,5 // ,,2,M2,4 // ,b,1,M2,3",
        "7/a: M1 5 > M2 4; 7/b: M2 3",
        "of its own",
    ),
    ("order,item,step,machine,time // A,1,10,M1,5 // A,2,20,M2,4", ROUTE, '--column "part=item"'),
    (f"{H},status // A,1,M1,5,Ready // A,2,M3,1,Canceled // A,3,M2,4,Hold", ROUTE, '"Hold"'),
    (f"{H},status // B,1,M1,1,Closed // B,2,M1,1, // A,1,M1,5,", "A: M1 5", 'scheduled: "B"'),
    (f"{H},order status // B,1,M1,1,REL TECO // A,1,M1,5,REL", "A: M1 5", 'scheduled: "B"'),
    (f"{H},cancelled // B,1,M1,1,TRUE // A,1,M1,5,FALSE", "A: M1 5", 'scheduled: "B"'),
    (f"{H},cancelled // B,1,M1,1,1 // A,1,M1,5,0", "A: M1 5", "no and yes"),
]
COSTS = [
    ("job,step,machine,SetupHours,RunMinutesPerPiece,qty // A,1,M1,0.5,2,10", "A: 30+M1 20", ""),
    ("job,step,machine,Std time,setup // A,1,M1,5,1:30", "A: 90+M1 5", ""),
    (f"{H},setup // A,1,M1,5,10 // A,1,M2,7,12 // A,1,M3,1,", "A: 10+M1 5|M2 9|M3 1", ""),
    (f"{H},setup // A,1,M1,5,jig 4", "A: M1 5", '"setup" is not used'),
    ('job,step,machine,"Hours per 1,000",qty // A,1,M1,4,500 pcs', "A: M1 2", ""),
    ("job,step,machine,pcs/hour,qty // A,1,M1,40,100", "A: M1 2.5", ""),
    (f"{H},batch size,qty // A,1,M1,40,5,11 // A,2,M2,2,0,11", "A: M1 120 > M2 22", "batches"),
    (f"{H},batch size // A,1,M1,40,5", "A: M1 40", "--column quantity="),
    ("job,step,machine,time per batch,qty // A,1,M1,40,5", "A: M1 40", "--times per-piece"),
    (f"{H},unit // A,1,M1,5,min // A,2,M2,1,H", "A: M1 5 > M2 60", ""),
    (f"{H},unit // A,1,M1,5,m", "A: M1 5", '"unit" is not used'),
    (f"{H},setup,qty // ,,,min/100 pcs,[h],pcs // A,1,M1,20,1,50", "A: 60+M1 10", ""),
    (f"{H} // A,1,M1,1.02:00:00 // A,2,M1,P1DT2H", "A: M1 1560 > M1 1560", ""),
    ("job,step,machine,time (hh:mm) // A,1,M1,2:30", "A: M1 150", ""),
    ({"a": "job,step,machine,time (min) // A,1,M1,02:30:00"}, "A: M1 150", "--colons minutes"),
]
EXPORTS = [
    (  # ERPNext's work orders, whose times are for the whole order.
        "ID,Status,Item To Manufacture,Qty To Manufacture,ID (Operations),Operation (Operations),"
        "Workstation (Operations),Operation Time (Operations),Status (Operations) // "
        "A,Not Started,Pump,10,x1,Cut,M1,5,Pending // ,,,,x2,Bend,M2,4,Pending // "
        "B,Cancelled,Pump,1,x3,Cut,M1,1,Pending // ,,,,x4,Bend,M2,1,Pending",
        ROUTE,
        "--times per-piece",
    ),
    (  # Odoo's work orders.
        "Work Order,Manufacturing Order,Work Center,Product,Quantity,Expected Duration,Status // "
        "Cut,A,M1,Pump,10,5,Ready // Bend,A,M2,Pump,10,4,Waiting for another WO",
        ROUTE,
        '"Manufacturing Order" as the job',
    ),
    (  # Odoo's manufacturing orders.
        "Reference,Product,Work Orders/Work Center,Work Orders/Expected Duration,State // "
        "A,Pump,M1,5,Confirmed // ,,M2,4, // B,Pump,M1,1,Done",
        ROUTE,
        'scheduled: "B"',
    ),
    (  # SAP's operations.
        "Order;Operation/Activity;Work center;Operation quantity;Base quantity;Setup;Unit;Machine;"
        "Unit // A;0010;M1;50;100;0,5;H;20;MIN",
        "A: 30+M1 10",
        '"Machine" as the time',
    ),
    ("item,step,resource,duration,duration per unit // A,1,M1,0:30:00,0:05:00", "A: 30+M1 5", ""),
]


ODOO = "Work Order,Work Center,Manufacturing Order,Expected Duration"
DOUBTS = [
    (f"{ODOO} // Cut,M1,A,90:30", "A: M1 90.5", "--colons hours"),
    ("Operation,Bill of Material,Work Center,Duration // Cut,A,M1,05:00", "A: M1 5", "--colons"),
    (
        "Reference,Work Orders/Work Order,Work Orders/Work Center,Work Orders/Expected Duration"
        " // A,Cut,M1,5 // ,Paint,M2,4",
        ROUTE,
        '"Reference" as the job',
    ),
    (f"{H} // A,10 Drill,M1,5 // A,10 Tap,M2,7", EITHER, "have one number"),
    (f"{H} // 1.23E+11,1,M1,5", "1.23E+11: M1 5", "has rounded"),
    (f"{H} // A,1,M1,05:00", "A: M1 300", "--colons minutes"),
    ("item,step,resource,duration,duration per unit // A,1,M1,0:10:00,0:02:00", "A: 10+M1 2", ""),
    (f"{H} (ms) // A,1,M1,500", "A: M1 500", "To convert them, give --unit"),
    (f"{H} (shifts) // A,1,M1,2", "A: M1 2", "count as minutes"),
    (f"{H},setup (1/100 h),qty // A,1,M1,2,50,10", "A: 30+M1 20", ""),
    *((f"{H} // A,1,{c},5", f"A: {c} 5", "one more machine") for c in ("M1+M2", "M1-M3", "any")),
    ("job,step,Saw,Mill,Queue // A,1,5,,2 // A,2,,4,1", "A: Saw 5 > Mill 4", '"Queue" is not used'),
    ("part,rev,step,machine,time // A,B,1,M1,5 // A,C,2,M2,4", ROUTE, '"rev" is not used'),
]


def last_words(value):
    return value[-30:] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    ("table", "reading", "note"),
    LISTS + SIDE_BY_SIDE + STEPS + ROWS + COSTS + EXPORTS + DOUBTS,
    ids=last_words,
)
def test_a_table_is_read_as_it_is_meant(tmp_path, table, reading, note):
    scenario, notes = read(tmp_path, table)
    assert routes(scenario) == reading
    assert note in notes


@pytest.mark.parametrize(
    ("table", "options", "reading"),
    [
        (f'{H} // A,1,"M1, M2",5', {"lists": "keep"}, "A: M1, M2 5"),
        (f'{H} // A,1,"Saw, mill",5', {"lists": "split"}, "A: Saw 5|mill 5"),
        ("job,M1,M2,M3 // A,5,4,0", {"side_by_side": "steps"}, ROUTE),
        ("job,Saw,Mill // A,5,7", {"side_by_side": "alternatives"}, "A: Mill 7|Saw 5"),
        ('job,machine,time // A,"M1,M2","5,4"', {"side_by_side": "steps"}, ROUTE),
        ("job,step,M1,M2 // A,1,5,0", {"zeros": "instant"}, "A: M1 5|M2 0"),
        (f"{H},qty // A,1,M1,5,10", {"times": "per-order"}, "A: M1 5"),
        ("job,step,machine,total time,qty // A,1,M1,5,10", {"times": "per-piece"}, "A: M1 50"),
        ("job,step,machine,time (min) // A,1,M1,2:30", {"colons": "hours"}, "A: M1 150"),
        (f"{H} // A,1,M1,2:30", {"colons": "minutes"}, "A: M1 2.5"),
        (f"{H} (ms) // A,1,M1,500", {"unit": "seconds"}, "A: M1 0.5"),
        (f"{H} // A,100,M1,5 // A,100,M2,4", {"column": ["step="]}, ROUTE),
        (
            f"{H},item // A,1,M1,5,a // A,2,M2,4,b",
            {"column": ["part=item"]},
            "A/a: M1 5; A/b: M2 4",
        ),
        (f"{H},op // A,1,M1,5,a // A,1,M2,7,b", {"column": ["operation="]}, EITHER),
    ],
    ids=last_words,
)
def test_the_option_that_a_note_names_gives_the_other_reading(tmp_path, table, options, reading):
    assert routes(read(tmp_path, table, **options)[0]) == reading


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        ("job,M1,M2 // A,5,4", "--side-by-side steps"),
        ("job,machine 1,time 1,machine 2,time 2 // A,M1,5,M2,4", "--side-by-side steps"),
        ('job,machine,time // A,"M1,M2","5,4"', "--side-by-side steps"),
        ("job,step,Anlage,Aufwand // A,1,3,5", 'no column is called "machine".*--side-by-side'),
        ("job;step;machine;time // A;1;M1,M2;5,7", "row 2.*--decimal"),
        (f"{H} // A,1,M1|M2|M3,5|7", "row 2.*2 times for 3 machines"),
        (f"{H},machine 2,time 2 // A,1,M1,5,,7", 'row 2: "time 2" is filled in'),
        ("job,step,M1,M2 // A,1,5,7 // A,2,1,1 // A,3,-,4o", 'row 4, column "M2.*not a duration'),
        ("job,step,M1,M2 // A,1,5,7 // A,2,-,-", "row 3.*machine is empty"),
        ("job,route // A,M1[5] -> M2 -> M3[1]", 'row 2: "M2 -> M3.* is not a machine with its'),
        ("job,route // A,M1[5] // A,M2[4]", "row 3.*already has a route"),
        ("job,route,times // A,M1-M2-M3,5-4", "row 2.*3 machine.*2 time"),
        (f"{H} // A,1,M1,5 // A,2,M1,5 // ,1,M2,4", "row 4.*does not follow"),
        (f"{H} // A,1,M1,5 // A,2,M1,5 // ,,,11", "row 4.*is empty"),
        (f"{H},setup // A,1,M1,5,1 // A,2,M1,5,#REF!", "row 3.*spreadsheet's error"),
        (f"{H},unit // A,1,M1,5,h // A,2,M1,5,h // A,3,M1,5,kg", "row 4.*not a unit of time"),
        (f"{H} (min) // ,,,hours // A,1,M1,5", "Keep one unit"),
        (f"{H},status // A,1,M1,5,cancelled", "no order is open"),
        ({"Times": "job,O1 // A,5", "Machines": "job,O1 // B,M1"}, 'no line starts with "A"'),
        ("job,O1,O2 // A,5,4", "named like steps.*--machines"),
        ("job,Op 1,Op 2 // A,M1,M2", "in two files.*--machines"),
        ("name,type,item,duration,duration per unit // Saw,time_per,,10,2", "frePPLe.*--orders"),
        ("operation,resource,quantity // Saw,saw,1", 'frePPLe.*"operation resource"'),
        ("part,rev,step,machine,time // p,A,1,M1,5 // p,B,1,M2,4", 'row 3.*two routings, "A" and'),
        ({"Times": "A,5,4 // B,3,2", "Machines": "A,1,2 // B,2,1"}, "a header is needed"),
    ],
    ids=last_words,
)
def test_a_doubt_or_a_fault_is_refused_with_its_place(tmp_path, table, complaint):
    with pytest.raises(InputError, match=rf"plant\.(csv|xlsx).*{complaint}"):
        read(tmp_path, table)


@pytest.mark.parametrize(
    "table",
    [
        "job,step,M1,M2,M3 // A,1,x,x,1 // A,2,?,1,1 // A,3,1,1,1",
        f"{H} // A,1,M1|M2,? // A,2,M1|M2,?",
        f"{H},machine 2 // A,1,M1,?,M2 // A,2,M1,?,M2",
        "job,route // A,M1[1] // B,M1[1] > M1[1] > M1[1]",
    ],
    ids=last_words,
)
def test_the_limit_counts_what_a_line_spreads_into(tmp_path, monkeypatch, table):
    monkeypatch.setattr(limits, "MAX_PAIRS", 3)
    with pytest.raises(InputError, match=r"row 3: the table is past the limit"):
        read(tmp_path, table)


def test_a_pair_of_sheets_may_be_saved_as_two_files(tmp_path):
    machines = {"machines": "job,O1,O2 // A,M1,M2 // B,M2,"}
    scenario, notes = read(tmp_path, "job,O1,O2 // A,5,4 // B,3,", machines)
    assert routes(scenario) == f"{ROUTE}; B: M2 3"
    assert "plant.machines.csv gives each job's machines, and plant.csv its times" in notes


def test_steps_that_come_again_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_OPERATIONS", 2)
    with pytest.raises(InputError, match=r"row 4: the table is past the limit"):
        read(tmp_path, H + " // A,cut,M1,1 // A,bend,M1,1" * 3)


def test_a_name_in_the_machines_table_is_one_machine(tmp_path):
    scenario, notes = read(tmp_path, f"{H} // A,1,M1/M2,5", {"machines": "machine // M1/M2"})
    assert (routes(scenario), "--lists" in notes) == ("A: M1/M2 5", False)


@pytest.mark.parametrize(
    ("names", "alike"),
    [
        *(
            (pair, True)
            for pair in (
                "Grinder,Grindr",
                "Saw,Swa",
                "M01,M1",
                "CNC-1,cnc 1",
                "Fräse,Frase",
                "Press 2,Prass 2",
            )
        ),
        *(
            (pair, False)
            for pair in (
                "M1,M2",
                "M1,M10",
                "Lathe A,Lathe B",
                "MillA,MillB",
                "Milling,Filling",
                "Mill,Drill",
                "1.1,11",
            )
        ),
    ],
)
def test_only_likely_slips_are_noted(names, alike):
    assert bool(lookalike_notes("machines", names.split(","), slips=True)) == alike


def test_a_slip_in_json_is_noted_too(tmp_path, caplog):
    (tmp_path / "shop.json").write_text(
        '{"machines": [{"id": "saw", "changeover": {"steel": {"brass": 5}}}],'
        ' "jobs": [{"id": "A", "operations": [{"times": {"saw": 1}, "family": "Brass"}]}]}'
    )
    dsevolve.load(tmp_path / "shop.json")
    assert '"Brass", "brass" are read as different families' in caplog.text
