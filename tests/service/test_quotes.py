"""The day to promise, and accepting just what was quoted."""

import pytest

from tests.service.running import job
from tests.service.test_revisions import Desk
from tests.shops import ROOT, shop

DAY = 24 * 60


def quoted(floor, *jobs, **fields):
    answer = floor.http.post(f"{floor.path}/quote", json={"jobs": jobs, **fields})
    assert answer.is_success, answer.text
    return answer.json()


def accepted(floor, offer):
    return floor.http.post(f"{floor.path}/accept", json=offer["terms"] | {"id": "accepted"})


def late(floor):
    return set(floor.get("/plan")["late_jobs"])


def booked_up():
    """One machine, with three orders of 20 hours that are due on three days running."""
    jobs = [{"due": (n + 1) * DAY, "operations": [{"A": 20 * 60}]} for n in range(3)]
    return shop("A", *jobs, clock={"start": "2026-03-23T00:00"}, orders_per_week=0)


@pytest.mark.parametrize("settings", [{}, {"budget": 0.1}, {"rule": "WMDD"}], ids=str)
def test_the_promise_spares_the_others_and_going_first_names_who_pays(opened, settings):
    floor = opened(booked_up(), **settings)
    quote = quoted(floor, job("N", {"A": 15 * 60}))
    promise, first = quote["promise"], quote["first"]
    assert promise["due"] == 4 * DAY and promise["makes_late"] == [] and late(floor) == set()
    assert first["due"] < promise["due"] and first["makes_late"]
    reply = accepted(floor, promise).json()
    new, said = floor.get("/jobs")[-1], ("due", "end", "p90", "on_time")
    assert [new[name] for name in said] == [promise[name] for name in said]
    assert late(floor) == set() and accepted(floor, promise).json() == reply
    floor.send(0, "undo", event="accepted")
    assert len(floor.get("/jobs")) == 3


def test_a_quote_and_its_acceptance_share_one_time_and_an_offer_that_has_lapsed_is_refused(opened):
    floor = opened(booked_up())
    order = job("N", {"A": 60}, due="2026-03-28")
    sure = quoted(floor, order)["asked"]
    offer = quoted(floor, order, time="2026-03-29T12:00")["asked"]
    assert sure["on_time"] > 0.9 and (offer["due"], offer["on_time"]) == (6 * DAY, 0)
    floor.send(0, "machine_down", machine="A", expected_end=9 * DAY)
    assert accepted(floor, sure).json()["code"] == "quote_outdated"
    assert accepted(floor, offer).json()["time"] == 6.5 * DAY


@pytest.mark.soak
def test_a_part_is_promised_in_a_full_plant(service):
    desk = Desk(service, (ROOT / "benchmarks/plant_files/monday.xlsx").read_bytes(), firm="4h")
    before = late(desk)
    quote = quoted(desk, {"id": "N", "part": "P-1025", "quantity": 50})
    promise = quote["promise"]
    assert quote["first"]["due"] <= promise["due"] and promise["on_time"] >= 0.9
    accepted(desk, promise).raise_for_status()
    new = desk.get("/jobs")[-1]
    assert late(desk) <= before
    assert (new["part"], new["quantity"], new["end"]) == ("P-1025", 50, promise["end"])
