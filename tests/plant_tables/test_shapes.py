"""The shapes of routing table, each against a reading by hand."""

import pytest

import dsevolve
from plant_tables.reading import routings
from sim.errors import InputError
from sim.formats.lookalikes import lookalikes
from tests.tables import read, routes

H = "job,step,machine,time"
ROUTE = "A: M1 5 > M2 4"
EITHER = "A: M1 5|M2 7"

# Each is a table, its reading under the suggestions, and the questions that it raises.
LISTS = [
    (f'{H} // A,1,"Saw, Mill",5 // A,2,Saw,1', "A: Mill 5|Saw 5 > Saw 1", "lists/Saw, Mill"),
    (f'{H} // A,1,"A, B",5 // A,2,"B, C",1', "A: A 5|B 5 > B 1|C 1", "lists/A, B, lists/B, C"),
    (f'{H} // A,1,"Saw, Large",5 // A,2,Saw,1', "A: Large 5|Saw 5 > Saw 1", "lists/Saw, Large"),
    (f'{H} // A,1,"Big\nsaw",5', "A: Big\nsaw 5", "lists/Big\nsaw"),
    (f"{H} // A,1,Fräse 1,5 // A,2,Fra\u0308se\xa01,4", "A: Fräse 1 5 > Fräse 1 4", ""),
    *(
        (f'{H} // A,1,"{cell}",5', "A: M1 5|M2 5", "")
        for cell in ("M1, M2", "M1;M2", "M1/M2", "M1 or M2", "M1 M2", "['M1', 'M2']", "M1\nM2")
    ),
    (f"{H} // A,1,Saw|Mill,5|7", "A: Mill 7|Saw 5", ""),
    (f'{H} // A,1,"Saw, Mill","5, 7.5"', "A: Mill 7.5|Saw 5", "lists/Saw, Mill"),
    (f'{H} // A,1,"Saw, Mill",5 // A,2,Mill,1', "A: Mill 5|Saw 5 > Mill 1", "lists/Saw, Mill"),
    (f'{H} // A,1,"Lathe A, Lathe B",5', "A: Lathe A 5|Lathe B 5", "lists/Lathe A, Lathe B"),
    (f'{H} // A,1,"Saw, large",5 // A,2,Saw,1', "A: Saw, large 5 > Saw 1", ""),
    (f'{H} // A,1,"Lathe 1, hall 2",5', "A: Lathe 1, hall 2 5", ""),
    (f"{H} // A,1,Cut/Weld,5 // A,2,Cut,1", "A: Cut/Weld 5 > Cut 1", "lists/Cut/Weld"),
    (f"{H} // A,1,Saw Mill,5 // A,2,Saw,1 // A,3,Mill,1", "A: Saw Mill 5 > Saw 1 > Mill 1", ""),
    (
        "job;step;machine;time // A;1;M1,M2;5,5 // A;2;M1;1,5",
        "A: M1 5.5|M2 5.5 > M1 1.5",
        "two_times",
    ),
    ("job,step,machines // A,1,M1:5|M2:7", EITHER, ""),
    ('job,op,options // A,1,"M1 (5), M2 (7)"', EITHER, ""),
]
SIDE_BY_SIDE = [
    (f"{H},Alt. machine,Alt. time // A,1,M1,5,M2,7", EITHER, ""),
    ("job,machine,time,alternate machine // A,M1,5,M2", "A: M1 5|M2 5", ""),
    ("job,op,machine_1,time_1,machine_2,time_2,machine_3,time_3 // A,1,M1,5,M2,7,-,0", EITHER, ""),
    ("job,op,Machine1,Machine2,Time // A,1,M1,M2,5", "A: M1 5|M2 5", ""),
    ("job,op,machine,time (min),machine 2,time 2 (h) // A,1,M1,5,M2,1", "A: M1 5|M2 60", ""),
    ("job,Op 1 machine,Op 1 time,Op 2 machine,Op 2 time // A,M1,5,M2,4", ROUTE, ""),
    (
        "job,step,Saw,Mill,Cost,Total // A,1,5,x,99,5 // A,2,,4,9,4 // Total,,5,4,,9",
        "A: Saw 5 > Mill 4",
        "main/Saw, main/Mill, main/Total",
    ),
    ("job,step,M1,M2 // A,1,5,0 // ,2,0,4 // ,,5,4", ROUTE, "odd_rows"),
    ("job,step,Time on M1 (min),Time on M2 (h) // A,1,5,1", "A: M1 5|M2 60", ""),
    (
        "job,step,Lathe C,Lathe D // A,1,5,7 // A,2,1,",
        "A: Lathe C 5|Lathe D 7 > Lathe C 1",
        "main/Lathe C, main/Lathe D",
    ),
    ("job,step,Machine 1,Machine 2,qty // A,1,5,7,2", "A: Machine 1 10|Machine 2 14", ""),
    ("job,M1,M2 // A,5,7 // A,,4", f"{EITHER} > M2 4", ""),
    *(
        (f'job,route // A,"{cell}"', ROUTE, "")
        for cell in (
            "M1(5) - M2(4)",
            "M1:5; M2:4",
            "M1:5,M2:4",
            "[(M1, 5), (M2, 4)]",
            "M1 5 min → M2 4 min",
            "M1 [5] M2 [4]",
        )
    ),
    ("job,sequence // A,M1[5] | M2[7] > M2[4]", f"{EITHER} > M2 4", ""),
    ("job,Op 1,Op 2,Op 3 // A,M1 (5),M2 (4),", ROUTE, ""),
    ('job,route,times // A,M1-M2,"5, 4"', ROUTE, ""),
    ("job,machines,times // A,M1 > M2,5 > 4", ROUTE, ""),
    (
        {"Times": "job,O1,O2 // A,5,4", "Machines": "job,O1,O2 // A,M1,M2"},
        ROUTE,
        "",
    ),
    (
        {"Sequence": "job,1st,2nd // A,M2,M1", "Times": "job,M1,M2 // A,5,4"},
        "A: M2 4 > M1 5",
        "",
    ),
]
STEPS = [
    ("job,machine,time // A,M1,5 // B,M1,1 // A,M2,4", f"{ROUTE}; B: M1 1", ""),
    (f"{H} // A,Cut,M1,5 // A,Cut,M2,7 // A,Bend,M2,4", f"{EITHER} > M2 4", ""),
    (f"{H} // A,Check,M1,5 // A,Cut,M2,4 // A,Check,M1,1", f"{ROUTE} > M1 1", ""),
    (f"{H} // A,Turn1,M1,5 // A,Drill1,M2,4", ROUTE, ""),
    (f"{H} // A,20 Bend,M2,4 // A,10 - Cut,M1,5", ROUTE, ""),
    (f"{H} // A,1.10,M2,4 // A,1.9,M1,5", ROUTE, ""),
    (f"{H} // A,1.5,M2,4 // A,1.25,M1,5", ROUTE, "step_numbers"),
    (f"{H} // A,1.2.10,M2,4 // A,1.2.9,M1,5", ROUTE, ""),
    ("job,sequence,operation,machine,time // A,,Cut,M1,5 // A,,Bend,M2,4", ROUTE, ""),
    ("job,sequence,operation,machine,time // A,0,0020,M2,4 // A,0,0010,M1,5", ROUTE, ""),
    ("job,sequence,operation,machine,time // A,1,Cut,M1,5 // A,1,Cut,M2,7", EITHER, ""),
    (f"{H},description // A,1,M1,5,Cut // A,1,M2,7,Bend", EITHER, "main/description"),
    (f"{H} // A,100,M1,5 // A,100,M2,7", EITHER, ""),
]
ROWS = [
    (f"{H},Line // A,1,M1,5,1 // A,1,M2,7,2", EITHER, "main/Line"),
    (f"{H} // A,1,M1,5 // ,,M2,7 // ,2,M2,4", f"{EITHER} > M2 4", ""),
    (f"{H},qty // A,,,,2 // ,1,M1,5, // ,2,M2,4,", "A: M1 10 > M2 8", ""),
    (f"{H} // A,1,M1,5 // A,2,M2,4 // A total,,,9 // ,,Grand total,9 // ,,,9", ROUTE, "odd_rows"),
    (f"{H} // Total,1,M1,5 // ,Total check,M2,4", "Total: M1 5 > M2 4", ""),
    (f"{H} // ---,---,---,--- // A,1,M1,5 // A,2,M2,4 // Printed by Ann", ROUTE, ""),
    (
        "order,item,step,machine,time // 7,a,1,M1,5 // ,,2,M2,4 // ,b,1,M2,3",
        "7/a: M1 5 > M2 4; 7/b: M2 3",
        "",
    ),
    ("order,item,step,machine,time // A,1,10,M1,5 // A,2,20,M2,4", ROUTE, "parts"),
    (
        f"{H},status // A,1,M1,5,Ready // A,2,M3,1,Canceled // A,3,M2,4,Hold",
        ROUTE,
        "main/status/Hold",
    ),
    (f"{H},status // B,1,M1,1,Closed // B,2,M1,1, // A,1,M1,5,", "A: M1 5", "first_row_status"),
    (
        f"{H},order status // B,1,M1,1,REL TECO // A,1,M1,5,REL",
        "A: M1 5",
        "main/order status/REL TECO, main/order status/REL",
    ),
    (f"{H},cancelled // B,1,M1,1,TRUE // A,1,M1,5,FALSE", "A: M1 5", ""),
    (f"{H},cancelled // B,1,M1,1,1 // A,1,M1,5,0", "A: M1 5", ""),
]
COSTS = [
    ("job,step,machine,SetupHours,RunMinutesPerPiece,qty // A,1,M1,0.5,2,10", "A: 30+M1 20", ""),
    ("job,step,machine,Std time,setup // A,1,M1,5,1:30", "A: 90+M1 5", "main/Std time"),
    (f"{H},setup // A,1,M1,5,10 // A,1,M2,7,12 // A,1,M3,1,", "A: 10+M1 5|M2 9|M3 1", ""),
    (f"{H},setup // A,1,M1,5,jig 4", "A: M1 5", "main/setup"),
    ('job,step,machine,"Hours per 1,000",qty // A,1,M1,4,500 pcs', "A: M1 2", ""),
    ("job,step,machine,pcs/hour,qty // A,1,M1,40,100", "A: M1 2.5", ""),
    (f"{H},batch size,qty // A,1,M1,40,5,11 // A,2,M2,2,0,11", "A: M1 120 > M2 22", ""),
    (f"{H},batch size // A,1,M1,40,5", "A: M1 40", ""),
    ("job,step,machine,time per batch,qty // A,1,M1,40,5", "A: M1 40", "main/time per batch/basis"),
    (f"{H},unit // A,1,M1,5,min // A,2,M2,1,H", "A: M1 5 > M2 60", ""),
    (f"{H},unit // A,1,M1,5,m", "A: M1 5", ""),
    (f"{H},setup,qty // ,,,min/100 pcs,[h],pcs // A,1,M1,20,1,50", "A: 60+M1 10", ""),
    (f"{H} // A,1,M1,1.02:00:00 // A,2,M1,P1DT2H", "A: M1 1560 > M1 1560", ""),
    ("job,step,machine,time (hh:mm) // A,1,M1,2:30", "A: M1 150", ""),
    ({"a": "job,step,machine,time (min) // A,1,M1,02:30:00"}, "A: M1 150", "colons"),
]
EXPORTS = [
    (  # ERPNext's work orders, whose times are for the whole order.
        "ID,Status,Item To Manufacture,Qty To Manufacture,ID (Operations),Operation (Operations),"
        "Workstation (Operations),Operation Time (Operations),Status (Operations) // "
        "A,Not Started,Pump,10,x1,Cut,M1,5,Pending // ,,,,x2,Bend,M2,4,Pending // "
        "B,Cancelled,Pump,1,x3,Cut,M1,1,Pending // ,,,,x4,Bend,M2,1,Pending",
        ROUTE,
        "",
    ),
    (  # Odoo's work orders.
        "Work Order,Manufacturing Order,Work Center,Product,Quantity,Expected Duration,Status // "
        "Cut,A,M1,Pump,10,5,Ready // Bend,A,M2,Pump,10,4,Waiting for another WO",
        ROUTE,
        "",
    ),
    (  # Odoo's manufacturing orders.
        "Reference,Product,Work Orders/Work Center,Work Orders/Expected Duration,State // "
        "A,Pump,M1,5,Confirmed // ,,M2,4, // B,Pump,M1,1,Done",
        ROUTE,
        "",
    ),
    (  # SAP's operations.
        "Order;Operation/Activity;Work center;Operation quantity;Base quantity;Setup;Unit;Machine;"
        "Unit // A;0010;M1;50;100;0,5;H;20;MIN",
        "A: 30+M1 10",
        "main/Machine",
    ),
    (
        "item,step,resource,duration,duration per unit // A,1,M1,0:30:00,0:05:00",
        "A: M1 35",
        "main/duration per unit, main/duration",
    ),
]


IN_TWO_WAYS = [
    ("job,M1,M2 // A,5,4", ROUTE, "side_by_side"),
    ("job,machine 1,time 1,machine 2,time 2 // A,M1,5,M2,4", ROUTE, "side_by_side"),
    ('job,machine,time // A,"M1,M2","5,4"', ROUTE, "two_times, side_by_side"),
    ("job,step,Anlage,Aufwand // A,1,3,5", "A: Anlage 3|Aufwand 5", "main/Anlage, main/Aufwand"),
    ("job;step;machine;time // A;1;M1,M2;5,7", "A: M1 5.7|M2 5.7", "two_times"),
    (f"{H} // A,1,M1,5 // A,2,M2,4 // ,,,11", ROUTE, "odd_rows"),
    (f"{H} // A,1,M1,5 // A,1,M1,3", "A: M1 5", "duplicates"),
    (
        f"{H},quantiy // A,1,saw,5,2 // A,2,Saw,1,2",
        "A: Saw 10 > Saw 2",
        "main/quantiy, same_name/machines/saw",
    ),
    (f"{H},status // A,1,M1,5,running", "A: M1 5", "started"),
    (f"{H},Time // A,1,M1,5,5", "A: M1 5", "main/Time, main/time"),
]
ODOO = "Work Order,Work Center,Manufacturing Order,Expected Duration"
DOUBTS = [
    (f"{ODOO} // Cut,M1,A,90:30", "A: M1 90.5", ""),
    ("Operation,Bill of Material,Work Center,Duration // Cut,A,M1,05:00", "A: M1 5", ""),
    (
        "Reference,Work Orders/Work Order,Work Orders/Work Center,Work Orders/Expected Duration"
        " // A,Cut,M1,5 // ,Paint,M2,4",
        ROUTE,
        "",
    ),
    (f"{H} // A,10 Drill,M1,5 // A,10 Tap,M2,7", "A: M1 5 > M2 7", "row_order"),
    (f"{H} // 1.23E+11,1,M1,5", "1.23E+11: M1 5", "rounded_names"),
    (f"{H} // A,1,M1,05:00", "A: M1 300", ""),
    (
        "item,step,resource,duration,duration per unit // A,1,M1,0:10:00,0:02:00",
        "A: M1 12",
        "main/duration per unit, main/duration",
    ),
    (f"{H} (ms) // A,1,M1,30000", "A: M1 0.5", ""),
    (f"{H} (shifts) // A,1,M1,2", "A: M1 2", "main/time (shifts), main/time (shifts)/unit"),
    (f"{H},setup (1/100 h),qty // A,1,M1,2,50,10", "A: 30+M1 20", ""),
    *((f"{H} // A,1,{c},5", f"A: {c} 5", "") for c in ("M1+M2", "M1-M3")),
    (
        "job,step,Saw,Mill,Queue // A,1,5,,2 // A,2,,4,1",
        "A: Saw 5 > Mill 4",
        "main/Queue, main/Saw, main/Mill",
    ),
    ("part,rev,step,machine,time // A,B,1,M1,5 // A,C,2,M2,4", ROUTE, ""),
]


def last_words(value):
    return value[-30:] if isinstance(value, str) else ""


@pytest.mark.parametrize(
    ("table", "reading", "questions"),
    LISTS + SIDE_BY_SIDE + STEPS + ROWS + COSTS + EXPORTS + DOUBTS + IN_TWO_WAYS,
    ids=last_words,
)
def test_a_table_is_read_as_it_is_meant(tmp_path, table, reading, questions):
    scenario, asked = read(tmp_path, table)
    assert routes(scenario) == reading
    assert asked == questions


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
            {"answer": ["parts=apart"]},
            "A/a: M1 5; A/b: M2 4",
        ),
        (f"{H},op // A,1,M1,5,a // A,1,M2,7,b", {"column": ["operation="]}, EITHER),
    ],
    ids=last_words,
)
def test_an_option_gives_the_other_reading(tmp_path, table, options, reading):
    scenario, asked = read(tmp_path, table, **options)
    assert (routes(scenario), asked) == (reading, "")


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        (f"{H} // A,1,M1|M2|M3,5|7", "row 2.*2 times for 3 machines"),
        (f"{H},machine 2,time 2 // A,1,M1,5,,7", 'row 2, column "machine 2": it is empty'),
        (f"{H} // A,1,M1+M2,5 // B,1,M1,1 // B,1,M2,1", "row 2.*several machines at once"),
        (f"{H} // A,1,any,5", 'row 2.*"any" is no machine'),
        ("job,step,M1,M2 // A,1,5,7 // A,2,1,1 // A,3,-,4o", 'row 4, column "M2.*not a duration'),
        ("job,step,M1,M2 // A,1,5,7 // A,2,-,-", "row 3.*machine is empty"),
        ("job,route // A,M1[5] -> M2 -> M3[1]", 'row 2.*"M2 -> M3.* is not a machine with its'),
        ("job,route // A,M1[5] // A,M2[4]", "row 3.*already has a route"),
        ("job,route,times // A,M1-M2-M3,5-4", "row 2.*3 machine.*2 time"),
        (f"{H} // A,1,M1,5 // A,2,M1,5 // ,1,M2,4", "row 4.*names no job"),
        (f"{H},setup // A,1,M1,5,1 // A,2,M1,5,#REF!", "row 3.*spreadsheet's error"),
        (f"{H} (min) // ,,,hours // A,1,M1,5", "Keep one unit"),
        (f"{H},status // A,1,M1,5,cancelled", "no order is open"),
        (f"{H} // A,1,M1,0 // A,2,M2,0", 'column "time": every time is 0'),
        (f"{H} (h/piece),qty // A,1,M1,480,5000", 'column "time .*over 274 years.*"qty"'),
        ({"Times": "job,O1 // A,5", "Machines": "job,O1 // B,M1"}, 'no row starts with "A"'),
        ("part,rev,step,machine,time // p,A,1,M1,5 // p,B,1,M2,4", 'row 3.*two routings, "A" and'),
        ({"Times": "A,5,4 // B,3,2", "Machines": "A,1,2 // B,2,1"}, "a header is needed"),
    ],
    ids=last_words,
)
def test_a_fault_is_refused_with_its_place(tmp_path, table, complaint):
    with pytest.raises(InputError, match=rf"plant\.(csv|xlsx).*{complaint}"):
        read(tmp_path, table)


def test_a_unit_that_is_no_time_and_a_step_of_years_are_asked_about(tmp_path):
    units = f"{H},unit // A,1,M1,5,h // A,2,M1,5,h // A,3,M1,5,kg"
    assert read(tmp_path, units)[1] == "main/unit/kg"
    assert read(tmp_path, f"{H} (h),qty // A,1,M1,480,5000")[1] == "main/time (h)/basis"


@pytest.mark.parametrize(
    "table",
    [
        "job,step,M1,M2,M3 // A,1,x,x,1 // B,1,1,1,1",
        f"{H} // A,1,M1|M2,1 // B,1,M1|M2,1",
        f"{H},machine 2 // A,1,M1,1,M2 // B,1,M1,1,M2",
        "job,route // A,M1[1] // B,M1[1] > M1[1] > M1[1]",
    ],
    ids=last_words,
)
def test_the_limit_counts_what_a_line_spreads_into(tmp_path, monkeypatch, table):
    monkeypatch.setattr(routings, "MAX_PAIRS", 3)
    with pytest.raises(InputError, match=r"row 3: the table is past the limit"):
        read(tmp_path, table)


def test_a_pair_of_sheets_may_be_saved_as_two_files(tmp_path):
    machines = {"machines": "job,O1,O2 // A,M1,M2 // B,M2,"}
    scenario, asked = read(tmp_path, "job,O1,O2 // A,5,4 // B,3,", machines)
    assert routes(scenario) == f"{ROUTE}; B: M2 3"
    assert asked == ""


def test_steps_that_come_again_count_towards_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(routings, "MAX_OPERATIONS", 2)
    with pytest.raises(InputError, match=r"row 7: the table is past the limit"):
        read(tmp_path, H + " // A,cut,M1,1 // A,bend,M1,1" * 3)


def test_a_name_in_the_machines_table_is_one_machine(tmp_path):
    scenario, asked = read(tmp_path, f"{H} // A,1,M1/M2,5", {"machines": "machine // M1/M2"})
    assert (routes(scenario), asked) == ("A: M1/M2 5", "")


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
    assert bool(lookalikes(names.split(","))) == alike


def test_a_slip_in_json_is_noted_too(tmp_path, caplog):
    (tmp_path / "shop.json").write_text(
        '{"machines": [{"id": "saw", "changeover": {"steel": {"brass": 5}}}],'
        ' "jobs": [{"id": "A", "operations": [{"times": {"saw": 1}, "family": "Brass"}]}]}'
    )
    dsevolve.load(tmp_path / "shop.json")
    assert '"Brass", "brass" are read as different families' in caplog.text
