"""Which jobs will be late and why, and what some events would change."""

import pytest
from hypothesis import given, settings

import dsevolve
from dsevolve.service.settings import Settings
from sim.analysis.delays import delays
from sim.analysis.holds import timed_lines
from sim.kernel.hazards import DEFAULT_SPREAD, Hazards
from tests.service.running import job, work
from tests.shops import pump_shop, shop
from tests.strategies import shops

THREE = shop(
    "A", *({"due": due, "operations": [{"A": 10}]} for due in (5, 20, 200)), orders_per_week=0
)


def lost(scenario):
    return delays(scenario, dsevolve.run(scenario, "FIFO"))


def test_each_reason_for_a_delay():
    machine = {"id": "A", "closed": [[4, 6]], "family": "oak", "changeover": 3}
    second = [{"times": {"A": 1}, "family": "ash", "wait": 8}, {"A": 1}]
    scenario = shop(
        [machine], [{"A": 10}], second, breakdowns=[{"machine": "A", "start": 5, "end": 7}]
    )
    stops = [("breakdown", "A", 2), ("closed", "A", 1)]
    assert lost(scenario) == {
        "J1": stops,
        "J2": [("queue", "A", 10), ("wait", "A", 8), ("changeover", "A", 3), *stops],
    }
    assert lost(pump_shop()) == {
        "shaft": [],
        "case": [("queue", "mill", 30)],
        "pump": [("part", "shaft", 90)],
    }
    machines = [{"id": name, "needs": ["crew"]} for name in "AB"]
    crewed = shop(machines, [{"A": 5}], [{"B": 5}], resources=[{"id": "crew", "closed": [[7, 9]]}])
    assert lost(crewed) == {"J1": [], "J2": [("crew", "crew", 7)]}


@settings(max_examples=40)
@given(shops())
def test_without_shifts_a_jobs_delays_and_work_fill_its_stay(scenario):
    machines = tuple(each.model_copy(update={"shifts": ()}) for each in scenario.machines)
    scenario = scenario.model_copy(update={"machines": machines})
    schedule = dsevolve.run(scenario, "FIFO")
    found, timed = delays(scenario, schedule), list(timed_lines(scenario, schedule.operations))
    for one in scenario.jobs:
        if own := [each for each in timed if each.line.job is one]:
            stay = max(each.line.entry.end for each in own) - one.release
            working = sum(each.worked - each.line.changeover for each in own)
            assert working + sum(delay.time for delay in found[one.id]) == pytest.approx(stay)


def test_a_breakdown_over_a_weekend_is_the_cause_and_ordinary_nights_are_none():
    mill = {"id": "A", "shifts": [{"days": "Mon-Fri", "start": "06:00", "end": "14:00"}]}
    friday, hour = {"start": "2026-03-20T06:00"}, 60
    assert lost(shop([mill], [{"A": 20 * hour}], clock=friday)) == {"J1": []}
    stop = {"machine": "A", "start": hour, "end": 96 * hour}
    broken = shop([mill], [{"A": 20 * hour}], clock=friday, breakdowns=[stop])
    assert lost(broken) == {"J1": [("breakdown", "A", 95 * hour)]}


def test_the_jobs_agree_with_the_plan_and_their_chances_follow_their_slack(opened):
    floor = opened(THREE, rule="EDD")
    late, tight, safe = jobs = floor.get("/jobs")
    assert [each["end"] for each in jobs] == [end for _, _, end in floor.spans()] == [10, 20, 30]
    assert (late["tardiness"], late["on_time"], safe["on_time"]) == (5, 0, 1)
    assert 0.3 < tight["on_time"] < 0.7 and 19 < tight["p50"] < 21 < tight["p90"]
    assert safe["waits"] == [{"reason": "queue", "on": "A", "time": 20}]
    floor.send(0, "started", **work("J1"))
    floor.send(4, "finished", **work("J1"))
    floor.send(4, "cancel", job="J3")
    done, _, cancelled = floor.get("/jobs")
    assert (done["on_time"], done["p90"], cancelled["end"], cancelled["p50"]) == (1, 4, None, None)


def test_a_quote_allows_for_orders_to_come_unless_the_shop_expects_none(service):
    book = shop("A", *({"due": 10 * n, "operations": [{"A": 10}]} for n in range(1, 21)))
    question = {"events": [{"type": "order", "jobs": [job("quote", {"A": 10}, due=260)]}]}
    quotes = []
    for rate in None, 0:
        floor = service.open(
            f"quoting{rate}", book.model_copy(update={"orders_per_week": rate}), rule="EDD"
        )
        quotes.append(service.http.post(f"{floor.path}/what-if", json=question).json()["jobs"][-1])
    busy, winding_down = quotes
    assert busy["end"] == winding_down["end"] == 210
    assert busy["p50"] > 240 and busy["on_time"] < 0.7
    assert winding_down["p50"] < 225 and winding_down["on_time"] > 0.85


def test_the_spread_of_futures_moves_from_the_default_to_the_shops_own(registry):
    registry.put("a", shop("A", [{"A": 10}] * 60), "FIFO", Settings(), [])
    live = registry["a"]
    first = Hazards.seen(live.moment.timeline.head.simulation)
    assert first == (1, DEFAULT_SPREAD, 2500, 50)
    for index in range(60):
        for kind, time in ("started", 20 * index), ("finished", 20 * index + 20):
            live.handle({"id": f"{kind}{index}", "time": time, "type": kind, **work("J1", index)})
    for kind, time in ("machine_down", 1200), ("machine_up", 1210):
        live.handle({"id": kind, "time": time, "type": kind, "machine": "A"})
    assert Hazards.seen(live.moment.timeline.head.simulation) == pytest.approx(
        (1.75, 0.075, 1855, 30)
    )


def test_a_what_if_changes_nothing_and_gives_the_plan_that_posting_would(opened, service):
    floor = opened(THREE, objective="tardiness")
    floor.send(0, "started", **work("J1"))
    floor.send(1, "cancel", job="J3")
    before = floor.get(), floor.get("/scenario"), floor.get("/decisions")
    events = [
        {"type": "order", "jobs": [job("quote", {"A": 4}, due=15, weight=9)]},
        {"type": "close", "machine": "A", "start": 16, "end": 18},
        {"type": "update", "job": "quote", "due": 14},
        {"type": "undo", "event": "1"},
    ]
    answers = [
        service.http.post(f"{floor.path}/what-if", json={"events": events[:count]}).json()
        for count in (3, 4)
    ]
    assert (floor.get(), floor.get("/scenario"), floor.get("/decisions")) == before
    changes = {each["id"]: each["change"] for each in answers[0]["jobs"]}
    assert changes == {"J1": 0, "J2": 6, "J3": None, "quote": None}
    for answer, posted in zip(answers, (events[:3], events[3:]), strict=True):
        for event in posted:
            reply = floor.send(1, event.pop("type"), **event)
        assert (answer["makespan"], answer["cost"]) == (reply["makespan"], reply["cost"])
        assert [each | {"change": 0} for each in floor.get("/jobs")] == [
            each | {"change": 0} for each in answer["jobs"]
        ]


@pytest.mark.parametrize(
    ("question", "status", "complaint"),
    [
        ({"events": [{"type": "tick"}] * 101}, 422, "100"),
        ({"events": [], "futures": 1001}, 422, "1000"),
        ({"events": [{"type": "tick"}, {"type": "tock"}]}, 422, "events[1]"),
        ({"events": [{"type": "machine_up", "machine": "A"}]}, 409, "events[0]: machine"),
    ],
)
def test_a_bad_what_if_is_refused(opened, service, question, status, complaint):
    answer = service.http.post(f"{opened(THREE).path}/what-if", json=question)
    assert answer.status_code == status and complaint in answer.json()["detail"]
