"""The service refuses at the door what `run` refuses, and is none the worse for it."""

import json

import pytest

import dsevolve
from dsevolve.service import limits, views
from dsevolve.service.prospects import prospects
from dsevolve.service.settings import Settings
from sim.kernel import hazards
from tests.service.running import job
from tests.shops import shop

CLOCK = {"start": "2026-03-27T06:00", "unit": "hours"}
DAY_SHIFT = {"id": "A", "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}]}
YEAR_OF_WORK, YEAR, EPOCH_MILLISECONDS = 52 * 40, 365 * 24, 1.8e12
IMPOSSIBLE = {
    "eleven years of work": (job("X", {"A": 11 * YEAR_OF_WORK}), "plan_past_limit"),
    "the same, announced": (job("X", {"A": 11 * YEAR_OF_WORK}, arrival=9), "plan_past_limit"),
    "a start in eleven years": (job("X", {"A": 1}, not_before=11 * YEAR), "plan_past_limit"),
    "a due date in epoch time": (job("X", {"A": 1}, due=EPOCH_MILLISECONDS), "time_without_date"),
    "one before the year 1": (job("X", {"A": 1}, due=-3000 * YEAR), "time_without_date"),
    "an id with a NUL": (job("X\0Y", {"A": 1}), "nul_in_id"),
}


def plant(*machines):
    return shop(list(machines), [{"A": 1}], clock=CLOCK)


def assert_is_unharmed(service, floor):
    assert floor.spans() == [("A", 0, 1)]
    for route in "/page", "/jobs", "/lists.csv", "/lists.xlsx":
        assert service.http.get(floor.path + route).is_success


@pytest.mark.parametrize(("new", "code"), IMPOSSIBLE.values(), ids=IMPOSSIBLE)
def test_what_run_refuses_is_refused_at_every_door(service, opened, tmp_path, new, code):
    content = json.dumps({"clock": CLOCK, "machines": [DAY_SHIFT], "jobs": [new]})
    (tmp_path / "shop.json").write_text(content)
    with pytest.raises(dsevolve.InputError):
        dsevolve.run(dsevolve.load(tmp_path / "shop.json"), "SPT")

    floor, post = opened(plant(DAY_SHIFT), rule="SPT"), service.http.post
    revised = post(f"{floor.path}/revision", content=content)
    if revised.is_success:
        token = revised.json()["revision"]
        revised = post(f"{floor.path}/revision?apply={token}", content=content)
    answers = [
        service.http.put("/shops/impossible", content=content),
        floor.post(0, "order", jobs=[new]),
        post(f"{floor.path}/what-if", json={"events": [{"type": "order", "jobs": [new]}]}),
        revised,
    ]
    assert [(each.status_code, each.json()["code"]) for each in answers] == [(422, code)] * 4
    assert service.http.get("/shops/impossible").status_code == 404
    assert_is_unharmed(service, floor)


@pytest.mark.parametrize(
    ("machine", "event", "code"),
    [
        (DAY_SHIFT, ("machine_down", {"expected_end": "9999-01-01T00:00"}), "repair_too_late"),
        ("A", ("machine_down", {"expected_end": "2072-03-27T06:00"}), "repair_too_late"),
        (DAY_SHIFT, ("close", {"start": 0, "end": "2072-03-27T06:00"}), "plan_past_limit"),
        ("A", ("close", {"start": 0, "end": 1e15}), "plan_past_limit"),
        (DAY_SHIFT, ("update", {"not_before": "2072-03-27T06:00"}), "plan_past_limit"),
        ("A", ("update", {"due": EPOCH_MILLISECONDS}), "time_without_date"),
    ],
)
def test_no_event_takes_a_plan_past_its_calendar(service, opened, machine, event, code):
    floor, (kind, fields) = opened(plant(machine), rule="SPT"), event
    subject = {"job": "J1"} if kind == "update" else {"machine": "A"}
    assert floor.post(0, kind, **subject, **fields).json()["code"] == code
    assert floor.post(EPOCH_MILLISECONDS, "tick").json()["code"] == "time_past_limit"
    assert_is_unharmed(service, floor)


def test_a_stored_shop_that_is_past_the_limit_can_be_mended(registry, monkeypatch):
    too_long = shop([DAY_SHIFT], [{"A": 11 * YEAR_OF_WORK}], [{"A": 1}], clock=CLOCK)
    with monkeypatch.context() as unchecked:
        unchecked.setattr(limits, "require_plan_in_calendar", lambda *_: None)
        registry.put("old", too_long, "SPT", Settings(), [])
    registry["old"].handle({"id": "1", "time": 0, "type": "update", "job": "J2", "due": 5})
    _, reply, _ = registry["old"].handle({"id": "2", "time": 0, "type": "cancel", "job": "J1"})
    assert reply.makespan == 1


def test_a_futures_work_does_not_grow_with_the_time_that_a_shop_stands_still(registry, monkeypatch):
    def events_in_a_future(expected_end):
        registry.put(name := str(expected_end), shop("AB", [{"A": 1}]), "SPT", Settings(), [])
        down = {"type": "machine_down", "machine": "A", "expected_end": expected_end}
        (live := registry[name]).handle({"id": "1", "time": 0, **down})
        counted, in_order = [], hazards.in_order
        with monkeypatch.context() as patch:
            patch.setattr(hazards, "in_order", lambda e: counted.append(len(e)) or in_order(e))
            prospects(live.moment, *views.plan(live, live.moment, recent=True), [], 1)
        return counted[0]

    assert events_in_a_future(1e7) < 1.5 * events_in_a_future(1e5) < 1000
