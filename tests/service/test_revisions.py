"""Revised tables, as a plant exports them on the next day."""

from uuid import uuid4

import pytest

from sim.model.scenario import Scenario
from tests.service.running import job, work
from tests.tables import as_workbook

FRIDAY = {"start": "2026-03-27 06:00", "timezone": "Europe/Berlin"}
# The clocks go forward in between, so this is 71 hours later.
MONDAY = FRIDAY | {"start": "2026-03-30 06:00"}
LATER = 71 * 60
FIRST = """job,step,machine,time,due
0071,10,saw,60,2026-03-31 12:00
0071,20,mill,120,
0071,30,saw,30,
0072,10,mill,90,2026-03-31 14:00
"""


class Desk:
    """A shop that is opened from a table, and sent others."""

    def __init__(self, service, table=FIRST, **query):
        self.http, self.path = service.http, f"/shops/{uuid4()}"
        self.http.put(self.path, content=table, params=query or FRIDAY).raise_for_status()

    def post(self, table, **query):
        return self.http.post(f"{self.path}/revision", content=table, params=query)

    def listed(self, table, **query):
        answer = self.post(table, **query)
        assert answer.is_success, answer.text
        found = answer.json()
        self.token, self.notes = found["revision"], "\n".join(found["notes"])
        self.plant = found["plant"]
        return {c["job"]: f"{c['kind']}: {c['detail']}" for c in found["changes"]}

    def revise(self, table, **query):
        """Apply a table, and see that it then has nothing left to change."""
        changes = self.listed(table, **query)
        self.applied = self.token
        self.reply = self.post(table, **query, apply=self.token).raise_for_status().json()
        said = self.notes, self.plant
        query.pop("cancel", None)
        assert self.listed(table, **query) == {} and self.plant == []
        self.notes, self.plant = said
        return changes

    def event(self, time, kind, **fields):
        event = {"id": str(uuid4()), "time": time, "type": kind, **fields}
        return self.http.post(f"{self.path}/events", json=event)

    def get(self, route=""):
        return self.http.get(self.path + route).raise_for_status().json()

    def plan(self):
        return [tuple(entry.values()) for entry in self.get("/plan")["operations"]]


def test_the_next_days_export_is_listed_applied_once_and_undone(service):
    desk = Desk(service)
    before = desk.get(), desk.plan()
    table = """job,step,machine,time (h),due,status,left (h)
0071,10,saw,1,2026-03-30 07:00,done,
0071,20,mill,2,,running,0.5
0071,30,saw,1,,,
0073,10,saw,0.25,2026-04-01,,
"""
    query = MONDAY | {"cancel": "0072"}
    assert desk.listed(table, **query) == {
        "0073": "new: It has 1 step and is due at the end of Wed 2026-04-01.",
        "0071": 'changed: Step 30 has longer times; step 10 is done; step 20 is running on "mill" '
        "with 30 min left; it is due at Mon 2026-03-30 07:00 instead of Tue 2026-03-31 12:00.",
        "0072": "vanished: It is not in the table, so its remaining work is cancelled.",
    }
    assert (desk.get(), desk.plan()) == before

    desk.revise(table, **query)
    assert desk.plan() == [
        ("0071", 1, "mill", LATER, LATER + 30),
        ("0071", 2, "saw", LATER + 30, LATER + 90),
        ("0073", 0, "saw", LATER, LATER + 15),
    ]
    assert [each["tardiness"] for each in desk.get("/jobs")] == [30, 0, 0]
    assert desk.get("/jobs")[0]["waits"] == []
    assert desk.post(table, **query, apply=desk.applied).json() == desk.reply
    assert desk.post(table.replace("0.25", "0.5"), **query, apply=desk.applied).status_code == 409

    assert desk.event(0, "undo", event=desk.applied).json()["time"] == 0
    assert desk.plan() == before[1]
    assert len(desk.revise(table, **query)) == 3
    desk.event(LATER + 20, "finished", job="0071", index=1).raise_for_status()
    assert "depends on it" in desk.event(0, "undo", event=desk.applied).text
    history = Scenario(**desk.get("/scenario"))
    assert [step.actual for step in history.jobs[0].operations] == [{}, {"mill": 20}, {}]


def test_a_list_that_the_floor_has_overtaken_is_not_applied(service):
    desk, table = Desk(service), FIRST.replace("0072,10,mill,90", "0072,10,mill,95")
    assert list(desk.listed(table)) == ["0072"]
    desk.event(1, "started", **work("0071", 0, "saw"))
    desk.event(2, "started", **work("0072", 0, "mill"))
    before = desk.get()
    assert desk.post(table, apply=desk.token).status_code == 409 and desk.get() == before
    assert desk.listed(table) == {} and "is running stays as it was" in desk.notes
    desk.listed(table := FIRST.replace("saw,30", "saw,35"))
    desk.event(61, "finished", job="0071", index=0)
    assert desk.post(table, apply=desk.token).is_success


@pytest.mark.parametrize(
    "rows",
    [
        "job,step,machine,time\n0071,20,mill,120\n0071,30,saw,30\n0072,10,mill,90",
        "job,step,machine,time\n71,1,Mill,120\n71,2,SAW,30\n72,1,Mill,90",
        "job,machine,time\n0071,mill,2:00\n0071,saw,0:30\n0072,mill,1:30",
    ],
)
def test_first_steps_that_are_missing_are_done_however_the_rest_are_named(service, rows):
    desk = Desk(service)
    desk.event(0, "started", **work("0071", 0, "saw"))
    assert desk.revise(rows, time=500, accept="step" not in rows) == {
        "0071": "changed: Step 10 is no longer listed, and so done."
    }
    assert "gives no due dates, so the shop's stay" in desk.notes
    assert [entry[:2] for entry in desk.plan()] == [("0071", 1), ("0071", 2), ("0072", 0)]
    assert desk.get("/machines")[1]["state"] == "idle"


def test_what_the_floor_has_reported_outranks_a_table_that_lags(service):
    desk = Desk(service)
    for name, machine in ("0071", "saw"), ("0072", "mill"):
        desk.event(0, "started", **work(name, 0, machine))
        desk.event(50, "finished", job=name, index=0)
    assert desk.listed(FIRST) == {}
    assert 'finished job "0072", though' in desk.notes and 'on with job "0071"' in desk.notes
    table = "job,step,machine,time,status\n0071,10,saw,60,done\n0071,20,mill,120,done\n"
    desk.revise(table + "0071,30,saw,30,", time=200)
    assert desk.plan()[:2] == [("0071", 0, "saw", 0, 50), ("0071", 2, "saw", 200, 230)]
    assert desk.revise(table + "0071,30,saw,30,done") == {"0071": "finished: Step 30 is done."}
    assert (desk.reply["makespan"], desk.reply["start_now"]) == (200, [])


def test_a_new_routing_keeps_the_pins_that_it_can(service):
    head = "job,step,machine,time\n"
    desk = Desk(service, head + "J,10,A,5\nJ,20,A,5\nJ,20,B,50\nJ,30,A,5\nJ,30,B,50", rule="SPT")
    for index in 1, 2:
        desk.event(0, "pin", **work("J", index, "B")).raise_for_status()
    assert desk.revise(head + "J,10,A,5\nJ,15,B,1\nJ,20,A,5\nJ,20,B,50\nJ,30,A,5") == {
        "J": 'changed: Step 15 is new; step 30 has other machines; its pin to "B" goes.'
    }
    assert [entry[2] for entry in desk.plan()] == ["A", "B", "B", "A"]
    assert 'Its machines are "B"' in desk.event(0, "pin", **work("J", 1, "A")).json()["detail"]
    assert desk.event(0, "unpin", job="J", index=2).json()["makespan"] == 16


def plant(*orders, **sheets):
    routing = "part,step,machine,time\nshaft,10,saw,2\ncase,10,mill,3\npump,10,bench,1"
    head = "order,part,quantity,priority,status,after\n"
    return as_workbook({"routing": routing, "orders": head + "\n".join(orders), **sheets})


def test_assemblies_follow_their_parts(service):
    first = "1,shaft,10,,open,", "2,case,10,,open,", '3,pump,10,,open,"1, 2"'
    desk = Desk(service, plant(*first), rule="FIFO")
    closed = "1,shaft,10,,closed,", '3,pump,20,high,open,"1, 4"', "4,shaft,5,,open,"
    assert desk.revise(plant(*closed), cancel="2") == {
        "4": "new: It has 1 step and no due date.",
        "3": "changed: Step 10 has longer times; its weight is 2 instead of 1; its quantity is "
        '"20" instead of "10"; it waits for "4"; it no longer waits for "2".',
        "1": "finished: The table has it done or closed, and is taken to have ended by 0.",
        "2": "vanished: It is not in the table, so its remaining work is cancelled.",
    }
    assert desk.plan() == [("3", 0, "bench", 10, 30), ("4", 0, "saw", 0, 10)]
    assert desk.event(0, "order", jobs=[job("5", {"mill": 1}, after=["1"])]).json()["notes"] == []
    assert desk.event(0, "cancel", job="2").json()["notes"] == []
    assert '"3" is cancelled too' in desk.event(0, "cancel", job="4").json()["notes"][0]


def test_an_orders_last_part_is_known_under_the_orders_own_number(service):
    desk = Desk(service, plant("7,shaft,10,,open,", "7,case,10,,open,"), rule="FIFO")
    assert list(desk.revise(plant("7,case,10,,open,"))) == ["7/shaft"]
    assert '"7" is "7/case"' in desk.notes


def test_work_that_a_table_has_running_leaves_the_floors_own_on_its_machine(service):
    desk = Desk(service)
    desk.event(0, "started", **work("0072", 0, "mill"))
    table = "job,step,machine,time,status,left\n0071,10,saw,60,done,\n0071,20,mill,120,running,5\n"
    assert desk.revise(table + "0071,30,saw,30,,\n0072,10,mill,90,,", time=70) == {
        "0071": "changed: Step 10 is done."
    }
    assert 'job "0071" running on a machine that is busy' in desk.notes


def test_a_table_in_another_unit_is_not_taken_at_face_value(service):
    hours = "job,machine,time\n0071,saw,1\n0071,mill,2\n0071,saw,0.5\n0072,mill,1.5"
    desk = Desk(
        service,
        FIRST.replace("step,", "")
        .replace(",10,", ",")
        .replace(",20,", ",")
        .replace(",30,saw", ",saw"),
    )
    assert "60 times shorter" in desk.post(hours).json()["detail"]
    assert desk.listed(hours, unit="hours") == {}
    assert Desk(service, hours, **FRIDAY, unit="hours").listed(hours) == {}
    unclocked = Desk(service, hours, rule="FIFO")
    minutes = "job,machine,time\n0071,saw,60\n0071,mill,120\n0071,saw,30\n0072,mill,90\nN,saw,6"
    assert list(unclocked.revise(minutes)) == ["N"] and "converted" in unclocked.notes
    assert unclocked.get("/scenario")["jobs"][-1]["operations"][0]["times"] == {"saw": 0.1}
    assert "the shop has no clock" in unclocked.post(FIRST, **FRIDAY).json()["detail"]


@pytest.mark.parametrize(
    ("table", "query", "status", "complaint"),
    [
        (FIRST.replace("90", "ninety"), {}, 422, "row 5"),
        (FIRST, {"time": "soon"}, 422, "is no moment"),
        (FIRST, {"time": "nan"}, 422, "past the limit"),
        (FIRST, {"orders": "orders.csv"}, 422, "opens no files"),
        (FIRST, {"apply": "revision-1"}, 409, "Nothing was applied"),
        (FIRST + "".join(f"N{n},1,saw,1,\n" for n in range(400)), {}, 413, "limit of 400"),
    ],
    ids=range(6),
)
def test_a_revision_that_is_refused_changes_nothing(service, table, query, status, complaint):
    desk = Desk(service)
    before, answer = desk.get(), desk.post(table, **query)
    assert (answer.status_code, desk.get()) == (status, before)
    assert complaint in answer.json()["detail"]
