"""Orders by part and quantity, and what the floor and the planner say in pieces."""

import pytest

from tests.service.running import job, work
from tests.service.test_revisions import Desk
from tests.tables import as_workbook

ROUTING = """part,step,machine,setup,time,wait,goes into
shaft,10,saw,5,1,20,pump
shaft,20,lathe,0,2,,
pump,10,bench,0,3,,"""


def book(*orders):
    head = "order,part,quantity,at step\n"
    return as_workbook({"routing": ROUTING, "orders": head + "\n".join(orders)})


@pytest.fixture
def desk(service):
    """100 shafts: 105 on the saw, a wait of 20, and 200 on the lathe."""
    return Desk(service, book("1,shaft,100,"), rule="FIFO")


def send(desk, time, kind, **fields):
    answer = desk.event(time, kind, **fields)
    assert answer.is_success, answer.text


def ahead(desk):
    now = desk.get()["time"]
    return [(name, *rest) for name, _, *rest in desk.plan() if rest[-1] > now]


def test_an_assembly_is_ordered_by_its_part_and_brings_its_parts(desk):
    pumps = {"id": "2", "part": "Pump", "quantity": 10}
    order = {"id": "e", "time": 0, "type": "order", "jobs": [pumps]}
    first, again = (desk.http.post(f"{desk.path}/events", json=order).json() for _ in range(2))
    assert first == again and first["notes"] == ['Job "2" brings its parts: "2/shaft".']
    assert ahead(desk)[1:] == [
        ("1", "lathe", 125, 325),
        ("2/shaft", "saw", 105, 120),
        ("2/shaft", "lathe", 325, 345),
        ("2", "bench", 345, 375),
    ]
    assert [(j["part"], j["quantity"]) for j in desk.get("/jobs")][1:] == [
        ("shaft", 10),
        ("pump", 10),
    ]
    assert desk.get("/scenario")["jobs"][-1]["details"] == {"part": "pump", "quantity": "10"}
    send(desk, 0, "update", job="2", quantity=20)
    assert ahead(desk)[-2:] == [("2/shaft", "lathe", 325, 365), ("2", "bench", 365, 425)]
    copy = {"type": "order", "jobs": [{"id": "3", "like": "2", "quantity": 1}]}
    tried = desk.http.post(f"{desk.path}/what-if", json={"events": [copy]}).json()
    assert [(j["id"], j["quantity"]) for j in tried["jobs"]][-2:] == [("3/shaft", 1), ("3", 1)]


def test_the_rest_of_a_quantity_is_planned_and_the_wait_follows_the_last_of_it(desk):
    send(desk, 0, "started", **work("1", 0, "saw"))
    send(desk, 50, "progress", job="1", index=0, good=20)
    assert ahead(desk)[0] == ("1", "saw", 0, 130)
    before = desk.plan()
    send(desk, 95, "finished", id="some", job="1", index=0, good=90)
    assert ahead(desk) == [("1", "saw", 95, 110), ("1", "lathe", 130, 330)]
    send(desk, 0, "undo", event="some")
    assert desk.plan() == before


def test_scrap_is_made_again_unless_the_planner_ships_short_and_an_export_leaves_it(desk):
    send(desk, 0, "started", **work("1", 0, "saw"))
    send(desk, 105, "finished", job="1", index=0)
    send(desk, 125, "started", **work("1", 1, "lathe"))
    send(desk, 325, "finished", job="1", index=1, scrap=10)
    again = [("1", "saw", 325, 340), ("1", "lathe", 360, 380)]
    assert ahead(desk) == again and desk.get("/shipments")["jobs"] == []
    assert desk.revise(book("1,shaft,100,20")) == {} and ahead(desk) == again
    send(desk, 325, "update", job="1", quantity=90)
    assert ahead(desk) == [] and desk.get("/shipments")["jobs"][0]["end"] == 325


def test_rework_reopens_a_finished_part_and_its_product_waits_again(service):
    desk = Desk(service, book("1,shaft,10,20", "1,pump,10,"), rule="FIFO")
    send(desk, 0, "started", **work("1/shaft", 1, "lathe"))
    send(desk, 20, "finished", job="1/shaft", index=1)
    send(desk, 20, "rework", job="1/shaft", index=1, quantity=4)
    assert ahead(desk) == [("1/pump", "bench", 28, 58), ("1/shaft", "lathe", 20, 28)]


def test_a_job_that_has_no_quantity_is_reworked_whole(desk):
    send(desk, 0, "order", jobs=[job("J", {"bench": 7})])
    send(desk, 0, "started", **work("J", 0, "bench"))
    assert desk.event(7, "finished", job="J", index=0, good=450).json()["code"] == "too_many_pieces"
    send(desk, 7, "finished", job="J", index=0)
    send(desk, 9, "rework", job="J", index=0)
    assert ahead(desk)[-1] == ("J", "bench", 9, 16)


def test_a_split_keeps_its_progress_and_stays_split_under_the_exports_one_line(desk):
    send(desk, 0, "started", **work("1", 0, "saw"))
    assert desk.event(9, "split", job="1", quantity=30).json()["code"] == "split_while_running"
    send(desk, 105, "finished", job="1", index=0)
    send(desk, 105, "split", job="1", quantity=30, due=900)
    split = [("1", "lathe", 125, 265), ("1/2", "lathe", 265, 325)]
    assert ahead(desk) == split
    assert desk.revise(book("1,shaft,100,20")) == {} and ahead(desk) == split
    assert [(j["quantity"], j["due"]) for j in desk.get("/jobs")] == [(70, None), (30, 900)]
    assert desk.revise(book("5,shaft,1,"), time=400).keys() == {"1", "1/2", "5"}


@pytest.mark.parametrize(
    ("kind", "fields", "complaint"),
    [
        ("order", {"jobs": [{"id": "2", "part": "shatf", "quantity": 1}]}, 'mean "shaft"'),
        ("order", {"jobs": [{"id": "2", "part": "shaft"}]}, 'needs a "quantity"'),
        ("order", {"jobs": [{"id": "2", "part": "shaft", "quantity": 0}]}, "above 0"),
        ("order", {"jobs": [{"id": "1", "part": "shaft", "quantity": 1}]}, "is taken"),
        ("split", {"job": "1", "quantity": 100}, "some must stay"),
        ("split", {"job": "1", "quantity": 1, "new_job": "1"}, "is taken"),
        ("rework", {"job": "1", "index": 0}, "not a finished step"),
        ("finished", {"job": "1", "index": 0, "good": 5}, "has not started"),
        ("update", {"job": "1", "due": 5, "was": {"due": 9}}, "changed meanwhile"),
    ],
)
def test_what_cannot_be_so_is_refused_with_its_cause(desk, kind, fields, complaint):
    before, answer = desk.get(), desk.event(0, kind, **fields)
    assert complaint in answer.json()["detail"] and desk.get() == before
