"""Live shops with waits, assemblies and pools."""

import pytest

import dsevolve
from dsevolve.service.http.replay import replay
from dsevolve.service.session import Session
from dsevolve.service.settings import Settings
from tests.searching import count_work
from tests.service.running import job, work
from tests.service.test_durability import Restarting
from tests.shops import pump_shop, shop

SHAFT, CASE, PUMP = work("shaft", 0, "mill"), work("case", 0, "mill"), work("pump", 0, "bench")


def crewed(**pool):
    machines = [{"id": name, "needs": ["crew"]} for name in "AB"]
    jobs = ([{"times": {name: 10}, "setup": 4}] for name in "AB")
    return shop(machines, *jobs, resources=[{"id": "crew"} | pool])


def test_a_product_is_advised_once_its_parts_have_ended_and_waited(opened):
    floor = opened(pump_shop())
    assert (floor.opening["start_now"], floor.opening["makespan"]) == ([SHAFT], 105)
    floor.send(0, "started", **SHAFT)
    floor.send(30, "finished", **SHAFT)
    floor.send(30, "started", **CASE)
    refused = floor.post(40, "started", **PUMP)
    assert refused.status_code == 409 and 'reported finished: "case"' in refused.json()["detail"]
    reply = floor.send(65, "finished", **CASE)
    assert (reply["start_now"], reply["next_tick"]) == ([], 90)
    assert floor.send(90, "tick")["start_now"] == [PUMP]


def test_a_start_during_a_wait_is_taken_with_a_note(opened):
    floor = opened(shop("A", [{"times": {"A": 5}, "wait": 60}, {"A": 5}]))
    floor.send(0, "started", **work("J1"))
    floor.send(5, "finished", **work("J1"))
    reply = floor.send(20, "started", **work("J1", 1))
    assert reply["makespan"] == 25 and "its wait was to last until 65" in reply["notes"][0]


def test_a_setter_is_taken_to_be_free_when_the_setup_should_be_over(opened):
    floor = opened(crewed(setup_only=True), rule="FIFO")
    reply = floor.send(0, "started", **work("J1"))
    assert (reply["start_now"], reply["next_tick"], reply["notes"]) == ([], 4, [])
    assert floor.send(4, "tick")["start_now"] == [work("J2", 0, "B")]


@pytest.mark.parametrize(
    ("pool", "doubt", "makespan"),
    [
        ({}, "has no free unit", 16),
        ({"setup_only": True}, "has no free unit", 16),
        ({"count": 2, "closed": [[1, 5]]}, "is closed", 19),
    ],
)
def test_a_start_without_a_free_person_is_taken_with_a_note(opened, pool, doubt, makespan):
    floor = opened(crewed(**pool), rule="FIFO")
    floor.send(0, "started", **work("J1"))
    reply = floor.send(2, "started", **work("J2", 0, "B"))
    assert reply["notes"] == [
        f'The start of job "J2", operation 0 is taken as reported, though the pool "crew" {doubt}.'
    ]
    assert reply["makespan"] == makespan
    for name in ("J1", "J2"):
        floor.send(3, "finished", job=name, index=0)
    reply = floor.send(6, "order", jobs=[job("next", {"A": 1})])
    assert (reply["start_now"], reply["notes"]) == ([work("next")], [])


def test_a_cancellation_reaches_later_jobs_whenever_they_are_ordered(opened):
    floor = opened(shop("A", [{"A": 5}], {"after": ["J1"], "operations": [{"A": 5}]}, [{"A": 7}]))
    floor.send(4, "order", jobs=[job("third", {"A": 1}, after=["J2"])])
    reply = floor.send(2, "cancel", job="J1")
    assert reply["notes"][0].startswith('Jobs "J2", "third" are cancelled too')
    reply = floor.send(6, "order", jobs=[job("fourth", {"A": 1}, after=["third"])])
    assert reply["notes"][0].startswith('Job "fourth" is cancelled too')
    assert floor.spans() == [("A", 6, 13)]
    assert [each.get("cancelled") for each in floor.get("/scenario")["jobs"]] == [2, 2, None, 4, 6]


@pytest.mark.parametrize(
    ("jobs", "complaint"),
    [
        ([job("new", {"A": 1}, after=["J9"])], 'comes after an unknown job, "J9"'),
        ([job("new", {"A": 1}, after=["J2"])], "would be known before it"),
        ([job("x", {"A": 1}, after=["y"]), job("y", {"A": 1}, after=["x"])], "in a cycle"),
        ([{"id": "new", "operations": [{"times": {"A": 1}, "needs": ["x"]}]}], "unknown resource"),
    ],
)
def test_an_order_that_cannot_be_kept_changes_nothing(opened, jobs, complaint):
    floor = opened(shop("A", [{"A": 5}], {"arrival": 50, "operations": [{"A": 5}]}))
    answer = floor.post(1, "order", jobs=jobs)
    assert answer.status_code == 422 and complaint in answer.json()["detail"]
    assert floor.get() == floor.opening | {"notes": [], "coded_notes": []}


def test_the_history_leaves_a_pools_break_out_of_the_actual_time(opened):
    floor = opened(crewed(closed=[[6, 9]]))
    floor.send(0, "started", **work("J1"))
    floor.send(18, "finished", **work("J1"))
    assert floor.get("/scenario")["jobs"][0]["operations"][0]["actual"] == {"A": 11}


def test_an_order_waits_for_a_part_that_ended_many_jobs_ago(registry):
    part = [{"times": {"A": 1}, "wait": 100}]
    others = [{"arrival": 5 * n, "operations": [{"A": 2}]} for n in range(1, 6)]
    product = {"arrival": 40, "after": ["J1", "J2"], "operations": [{"A": 1}]}
    scenario = shop("A", part, *others, product)
    played = replay(scenario, Restarting(registry, "a"), {"rule": "FIFO"})
    assert played.operations == dsevolve.run(scenario, "FIFO").operations
    assert played.makespan == 102


def test_a_searched_plan_with_pools_outlasts_a_restart(registry, monkeypatch):
    count_work(monkeypatch)
    urgent = [{"A": 1}, {"times": {"B": 1}, "needs": ["crew"]}, {"A": 20}]
    scenario = shop(
        "ABC", urgent, [{"times": {"C": 10}, "needs": ["crew"]}], resources=[{"id": "crew"}]
    )
    reply = registry.put("a", scenario, "FIFO", Settings(budget=60), [])
    assert (reply.makespan, reply.decision.searched, len(reply.start_now)) == (22, True, 1)
    (row,) = registry.context.journal.shops(closed=False)
    assert Session.recover(registry.context, row).reply() == reply


def test_a_job_without_operations_is_kept_while_it_waits_for_a_part(registry):
    others = [{"arrival": 5 * n, "operations": [{"B": 2}]} for n in range(1, 4)]
    kit = {"after": ["J1"], "operations": []}
    scenario = shop("AB", [{"A": 50}], kit, {"after": ["J2"], "operations": [{"B": 1}]}, *others)
    assert replay(scenario, Restarting(registry, "a"), {"rule": "FIFO"}).makespan == 51
