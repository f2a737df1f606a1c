"""A planner's events and revisions survive crashes, repeats and late reports, as the floor's do."""

import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from uuid import uuid4

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dsevolve
from dsevolve.service import views
from dsevolve.service.refusals import Refusal
from dsevolve.service.revising import Asked, applied, proposal
from dsevolve.service.session import Session
from dsevolve.service.settings import Settings
from dsevolve.service.uploads import Upload
from plant_tables.gathering import File
from plant_tables.options import ReadOptions
from tests.releases import small_release
from tests.service.running import Service, work
from tests.shops import shop

STEPS = [{"A": 10, "B": 12}, {"A": 5, "B": 6}]
SHOP = shop("AB", *({"due": due, "operations": STEPS} for due in (30, 40, 50)))
# J1 has done a step and is running the next, J2 takes longer, J3 is gone, and the rest are new.
REVISED = shop(
    "AB",
    {"due": 30, "operations": STEPS, "done": 1, "running": {"machine": "B", "left": 4}},
    {"due": 40, "operations": [{"A": 10, "B": 12}, {"A": 9, "B": 9}]},
    *({"id": f"N{number}", "operations": STEPS} for number in range(150)),
).model_dump_json()
EVENTS = [
    {"id": str(number), "time": number, **event}
    for number, event in enumerate(
        [
            {"type": "update", "job": "J3", "due": 5, "weight": 3},
            {"type": "pin", **work("J2", 0, "B")},
            {"type": "close", "machine": "A", "start": 8, "end": 20},
            {"type": "pin", **work("J1", 1, "B")},
            {"type": "open", "machine": "A", "start": 12, "end": 14},
            {"type": "unpin", "job": "J2", "index": 0},
            {"type": "update", "job": "J1", "not_before": 90},
            {"type": "undo", "event": "6"},
        ]
    )
]


def test_they_survive_sigkill_and_a_revision_is_never_half_applied(home):
    small_release(home, "slack", "pt")
    service = Service(home)
    floor = service.open("a", SHOP)

    def send(route, **details):
        return service.http.post(f"/shops/a/{route}", **details).raise_for_status().json()

    def plan():
        return service.http.get("/shops/a/plan").json()

    replies, before = [send("events", json=event) for event in EVENTS], floor.get("/plan")
    listed = send("revision", content=REVISED)
    apply = {"content": REVISED, "params": {"apply": listed["revision"]}}
    with ThreadPoolExecutor() as pool:
        cut_short = pool.submit(send, "revision", **apply)
        threading.Event().wait(0.02)  # Whenever the kill comes, all that follows must hold.
        service.kill()
    service = Service(home)
    left = send("revision", content=REVISED)["changes"]
    assert left == [] or (cut_short.exception() and (left, plan()) == (listed["changes"], before))
    reply, after = send("revision", **apply), plan()
    service.kill()
    with Service(home) as service:
        assert [send("events", json=event) for event in EVENTS] == replies
        assert (send("revision", **apply), plan()) == (reply, after)
        assert len(after["operations"]) == 303
        send("events", json={"id": "back", "type": "undo", "event": listed["revision"]})
        assert plan()["operations"] == before["operations"]


def opened_in(registry):
    registry.put(name := str(uuid4()), SHOP, "EDD", Settings(), [])
    return registry[name]


def state_of(live):
    scenario, plan = views.plan(live, live.moment, recent=False)
    return scenario.jobs, scenario.machines, plan.operations


@settings(max_examples=10)
@given(order=st.permutations(EVENTS[:5]))
def test_late_ones_give_the_state_that_timely_ones_do(registry, monkeypatch, order):
    monkeypatch.setattr("dsevolve.service.timeline.WINDOW", 20)
    timely, late = opened_in(registry), opened_in(registry)
    for live, events in (timely, EVENTS), (late, [EVENTS[6], *order, EVENTS[7], EVENTS[5]]):
        for event in [{"id": "now", "time": 7, "type": "tick"}] * (live is late) + events:
            live.handle(dict(event))
        live.handle({"id": "end", "time": 7, "type": "tick"})
    assert state_of(late) == state_of(timely) == state_of(Session.recover(late.context, late.row))


def revise(live, time):
    upload = Upload([File(Path("body"), REVISED.encode())], ReadOptions())
    return applied(live, asked := Asked(upload, time), proposal(live, asked).revision)


def test_late_reports_take_their_place_before_a_revision(registry, monkeypatch):
    monkeypatch.setattr("dsevolve.service.timeline.WINDOW", 20)
    registry.context = registry.context._replace(most_jobs=999)
    live = opened_in(registry)
    revise(live, 50)
    live.handle({"id": 1, "time": 1, "type": "started", **work("J1")})
    live.handle({"id": 2, "time": 9, "type": "finished", **work("J1")})
    live.handle({"id": 3, "time": 9, "type": "pin", **work("J2", 1, "B")})
    first, second, _, pinned, *_ = state_of(live)[2]
    assert [(o.start, o.end) for o in (first, second)] == [(1, 9), (50, 54)]
    assert (pinned.machine, pinned.end - pinned.start) == ("B", 9)
    with pytest.raises(Refusal, match=r'contradicts the later event "revision.*which is busy'):
        live.handle({"id": 4, "time": 10, "type": "started", **work("J3", 0, "B")})
    assert state_of(Session.recover(live.context, live.row)) == state_of(live)


def test_a_revision_that_fills_the_disk_half_way_changes_nothing(registry):
    registry.context = registry.context._replace(most_jobs=999)
    live, database = opened_in(registry), registry.context.journal._db
    before = state_of(live)
    database.execute("pragma max_page_count = 1")
    with pytest.raises(dsevolve.StoreError, match="full"):
        revise(live, 50)
    database.execute("pragma max_page_count = 100000")
    assert state_of(live) == state_of(Session.recover(live.context, live.row)) == before
    assert revise(live, 50).time == 50


def test_closing_a_later_machine_takes_a_jobs_working_slack_away(opened):
    first = {"due": 30, "operations": [{"A": 5}]}
    second = {"due": 60, "operations": [{"A": 5}, {"B": 5}]}
    floor = opened(shop("AB", first, second), rule="working_slack")
    assert floor.send(0, "tick")["start_now"][0]["job"] == "J1"
    assert floor.send(0, "close", machine="B", start=20, end=60)["start_now"][0]["job"] == "J2"
