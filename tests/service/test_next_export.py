"""A plant's next export: its machines and calendars, its shipments, and the dates that go back."""

import csv
import io
from datetime import datetime

import pytest

import dsevolve
from rules_store.home import Home
from rules_store.views import query
from sim.model.scenario import Scenario
from tests.service.running import work
from tests.service.test_revisions import Desk
from tests.shops import ROOT
from tests.tables import as_workbook

HOUR, DAY = 60, 24 * 60
ROUTING = "part,step,machine,time,wait\nA,10,Deburr,60,3 days\nA,30,Pack,30,\nB,10,Pack,30,"
ONE, TWO = "1,A,1,2027-01-12,10", "2,B,1,2027-01-08,10"


def export(day, *orders, head="order,part,quantity,due,at step", **sheets):
    """As of 06:00 on a day of January 2027, whose 11th is a Monday."""
    settings = f"setting,value\nstart,2027-01-{day} 06:00\ntimezone,Europe/Berlin"
    usual = {"routing": ROUTING, "shifts": "machine,days,start,end\n,Mon-Fri,06:00,22:00"}
    own = {"orders": "\n".join([head, *orders]), "settings": settings}
    return as_workbook(usual | own | sheets)


def opened(service, *orders, **sheets):
    return Desk(service, export(11, *orders, **sheets), objective="on_time")


def test_a_wait_outlasts_the_export_and_an_overdue_order_that_leaves_it_stays_late(service):
    desk = opened(service, ONE, TWO)
    changes = desk.revise(export(12, ONE.removesuffix("10") + "30"))
    assert changes["2"].endswith("to have ended by Mon 2027-01-11 22:00, which is late.")
    assert desk.plan() == [("1", 1, "Pack", 3 * DAY + HOUR, 3 * DAY + HOUR + 30)]
    waiting, shipped = desk.get("/jobs")
    assert waiting["on_time"] == 0 and waiting["waits"][0]["reason"] == "wait"
    assert (shipped["shipped"], shipped["end"], shipped["on_time"]) == (True, 16 * HOUR, 0)
    assert desk.get("/plan")["late_jobs"] == ["1", "2"]
    assert desk.get("/plan")["cost"] == pytest.approx(desk.reply["cost"])
    assert desk.get("/shipments")["on_time_share"] == 0
    assert desk.get("/page")["ended"][0]["known_from"] == "bound"


def test_a_date_of_shipment_is_taken_from_the_export_even_a_day_later(service):
    desk = opened(service, ONE, "2,B,1,2027-01-11,10", "3,B,1,2027-01-11,10")
    head = "order,part,quantity,due,at step,shipped on"
    desk.revise(export(13, ONE + ",", "2,B,1,2027-01-11,,2027-01-11", head=head))
    assert desk.get("/shipments")["on_time_share"] == 0.5
    desk.revise(export(14, ONE + ",", "3,B,1,2027-01-11,,2027-01-11 09:00", head=head))
    found = desk.get("/shipments")
    assert [(j["job"], j["end"], j["known_from"]) for j in found["jobs"]] == [
        ("3", 3 * HOUR, "export"),
        ("2", 18 * HOUR, "export"),
    ]
    assert found["on_time_share"] == 1


def test_an_order_that_comes_back_is_planned_again_and_one_ordered_here_never_left(service):
    desk = opened(service, ONE, TWO)
    desk.event(0, "order", jobs=[{"id": "9", "part": "B", "quantity": 2}]).raise_for_status()
    assert list(desk.revise(export(12, ONE))) == ["2"] and 'listed job "9" yet' in desk.notes
    assert desk.revise(export(13, ONE, TWO)) == {"2": "changed: Step 10 is still to do."}
    assert {entry[0] for entry in desk.plan()} == {"1", "2", "9"}
    assert desk.get("/shipments") == {"on_time_share": None, "jobs": []}
    assert desk.post(export(13, ONE, TWO), cancel="1").json()["code"] == "not_leaving"


def test_like_lines_of_an_order_keep_their_jobs_when_the_first_ships(service):
    lines = "7,B,5,2027-01-12,10", "7,B,8,2027-01-20,10"
    desk = opened(service, *lines)
    assert desk.revise(export(12, lines[1]))["7/B"].startswith("shipped")
    assert [entry[0] for entry in desk.plan()] == ["7/B/2"]


PACKING = {"routing": "part,step,machine,time\nB,10,Pack,60"}
LOTS = "1,B,10,2027-01-20,10", "2,B,10,2027-01-20,10"
ONE_MACHINE, TWO_MACHINES = (f"machine,work centre\nP1,Pack{more}" for more in ("", "\nP2,Pack"))
CREWED = {"machines": "machine,work centre,needs\nP1,Pack,hand\nP2,Pack,hand"}
STOPS = "machine,start,end"


@pytest.mark.parametrize(
    ("sheets", "said", "end"),
    [
        ({"machines": TWO_MACHINES}, 'machine, at work Mon-Fri 06:00 to 22:00: "P2"', 10 * HOUR),
        ({"machines": "machine,work centre\nP9,Pack"}, 'no more work: "P1"', DAY + 4 * HOUR),
        ({"shifts": "machine,days,start,end\n,Mon-Fri,06:00,16:00"}, "to 16:00", DAY + 10 * HOUR),
        ({"holidays": "date\n2027-01-13"}, "New holidays", 2 * DAY + 4 * HOUR),
        ({"closed": f"{STOPS}\nP1,2027-01-12 06:00,2027-01-12 09:00"}, "stops", DAY + 7 * HOUR),
        ({"breakdowns": f"{STOPS}\nP1,2027-01-11 20:00,2027-01-12 08:00"}, "down", DAY + 6 * HOUR),
        (CREWED | {"resources": "resource,count\nhand,1"}, "New pool of 1", DAY + 4 * HOUR),
        (CREWED | {"resources": "resource,count\nhand,2"}, 'now needs "hand"', 10 * HOUR),
    ],
    ids=range(8),
)
def test_the_plant_itself_is_revised_and_undone(service, sheets, said, end):
    """Two orders of ten hours each, from Tuesday at 06:00."""
    usual = PACKING | {"machines": ONE_MACHINE}
    desk = opened(service, *LOTS, **usual)
    before = desk.plan(), desk.get("/scenario"), desk.get("/machines")
    desk.revise(export(12, *LOTS, **usual | sheets))
    assert said in " ".join(desk.plant) and desk.reply["makespan"] == DAY + end
    shop = Scenario(**desk.get("/scenario"))
    assert dsevolve.check(shop, dsevolve.Schedule(**desk.get("/plan"))) == []
    desk.event(0, "undo", event=desk.applied).raise_for_status()
    assert (desk.plan(), desk.get("/scenario"), desk.get("/machines")) == before


def test_a_stop_or_a_breakdown_that_the_next_export_lacks_is_over(service):
    stops = {
        "closed": f"{STOPS}\nPack,2027-01-12 06:00,2027-01-12 09:00",
        "breakdowns": f"{STOPS}\nPack,2027-01-11 05:00,2027-01-14 08:00",
    }
    desk = opened(service, LOTS[0], **PACKING, **stops)
    desk.revise(export(12, LOTS[0], **PACKING, closed=STOPS, breakdowns=STOPS))
    assert desk.reply["makespan"] == DAY + 10 * HOUR


def test_new_shifts_leave_the_past_and_the_planners_overtime_as_they_were(service):
    desk, shorter = (
        opened(service, *LOTS, **PACKING),
        "machine,days,start,end\n,Mon-Fri,06:00,14:00",
    )
    desk.event(0, "started", **work("1", 0, "Pack"))
    desk.event(10 * HOUR, "finished", job="1", index=0)
    desk.event(10 * HOUR, "open", machine="Pack", start=DAY + 8 * HOUR, end=DAY + 10 * HOUR)
    desk.revise(export(12, LOTS[1], **PACKING, shifts=shorter))
    assert desk.reply["makespan"] == DAY + 10 * HOUR
    assert desk.get("/scenario")["jobs"][0]["operations"][0]["actual"] == {"Pack": 10 * HOUR}


def test_each_revisions_plan_is_kept_beside_what_happened_in_sql_too(service):
    desk = opened(service, *LOTS, **PACKING)
    first = desk.get()["start_now"][0]
    desk.event(0, "started", **first)
    desk.event(11 * HOUR, "finished", **first)
    desk.revise(export(12, *(line for line in LOTS if line[0] != first["job"]), **PACKING))
    assert [tuple(each.values()) for each in desk.get("/baselines")] == [
        ("opening", 0),
        (desk.applied, DAY),
    ]
    done = next(job for job in desk.get("/baselines/opening") if job["job"] == first["job"])
    assert (done["planned_end"], done["actual_end"]) == (10 * HOUR, 11 * HOUR)
    own = f"where shop = '{desk.path.split('/')[-1]}'"
    slips = f"select actual_end - planned_end from baselines {own} and actual_end is not null"
    assert query(Home(service.home), slips).rows == [(HOUR,)]
    ends = f"select hour(actual_end_at), shipped, known_from from shipments {own}"
    assert query(Home(service.home), ends).rows == [(17, True, "floor")]


def offer(desk, content):
    written = {"written": datetime.fromisoformat("2027-01-12T07:00+01:00").timestamp()}
    answer = desk.http.post(f"{desk.path}/export", content=content, params=written)
    return answer.raise_for_status().json()


MANY = [f"{number},B,10,2027-01-29,10" for number in range(1, 21)]
ODD = {
    "asks": export(12, *(f"{m},3" for m in MANY), head="order,part,quantity,due,at step,zone"),
    "unreadable": export(12, *MANY)[:-200],
    "loses_many": export(12, *MANY[:10]),
    "not_newer": export(11, *MANY[1:]),
}


@pytest.mark.parametrize("reason", ODD)
def test_an_odd_export_changes_nothing_and_waits_for_the_planner(service, reason):
    desk = opened(service, *MANY, **PACKING)
    before, outcome = desk.get(), offer(desk, ODD[reason])
    assert (outcome["status"], outcome["reason"]["code"]) == ("waiting", f"export_{reason}")
    assert desk.get() == before and list(desk.get("/export")["files"]) == ["upload"]
    desk.http.delete(f"{desk.path}/export").raise_for_status()
    assert offer(desk, ODD[reason]) == {"status": "handled", "is_new": False, "reason": None}


def test_text_that_stops_within_a_line_waits_too(service):
    table = "job,machine,time\nA,saw,60\nB,saw,120\n"
    assert offer(Desk(service, table), table[:-2])["reason"]["code"] == "export_cut_off"


def test_a_usual_export_is_applied_once_and_the_dates_go_back_under_its_own_headers(service):
    lines = "007,B,10,2027-01-11,10", "007,C,1,,10", "8,B,1,,10"
    usual = {"routing": "part,step,machine,time\nB,10,Pack,60\nC,10,Saw,60"}
    usual["head"] = "Work Order,Item,Qty,Due Date,at step"
    desk = opened(service, *lines, **usual)
    assert offer(desk, export(11, *lines, **usual))["status"] == "unchanged"
    tuesday = export(12, *lines[:2], **usual)
    assert [offer(desk, tuesday)["is_new"] for _ in range(2)] == [True, False]
    desk.event(DAY, "split", job="007/B", quantity=4).raise_for_status()
    rows = list(csv.reader(io.StringIO(desk.http.get(f"{desk.path}/dates.csv").text)))
    assert rows[0][:4] == ["Work Order", "Item", "planned start", "planned end"]
    assert [(*row[:2], row[3], row[5]) for row in rows[1:]] == [
        ("007", "B", "2027-01-12 16:00:00", "yes"),
        ("007", "C", "2027-01-12 07:00:00", "no"),
    ]


def test_a_shop_that_came_as_a_scenario_learns_its_plant_from_its_first_export(service, tmp_path):
    (path := tmp_path / "plant.xlsx").write_bytes(export(11, *LOTS, **PACKING))
    desk = Desk(service, dsevolve.load(path).model_dump_json(), rule="FIFO")
    desk.event(0, "started", **work("1", 0, "Pack"))
    assert desk.revise(export(11, *LOTS, **PACKING)) == {}
    desk.event(300, "finished", job="1", index=0, good=5).raise_for_status()
    desk.event(300, "order", jobs=[{"id": "3", "part": "B", "quantity": 1}]).raise_for_status()
    assert desk.get()["makespan"] == DAY + 5 * HOUR


def test_a_large_revision_is_undone_to_the_very_plan_of_before(service):
    monday, tuesday = (
        (ROOT / "benchmarks/plant_files/monday.xlsx").read_bytes(),
        (ROOT / "tests/inputs/tuesday.xlsx").read_bytes(),
    )
    desk = Desk(service, monday, top_k=1)
    desk.event(0, "started", **desk.get()["start_now"][0])
    before = desk.plan()
    assert len(desk.revise(tuesday)) > 100 and len(desk.plant) == 3
    desk.event(0, "undo", event=desk.applied).raise_for_status()
    assert desk.plan() == before
