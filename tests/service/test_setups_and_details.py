"""A live shop plans for setups, and keeps its jobs' details."""

import pytest

import dsevolve
from dsevolve import Scenario, Schedule
from tests.service.running import work
from tests.shops import shop

MACHINE = {"id": "A", "family": "oak", "changeover": 2}
OPERATION = {"times": {"A": 10}, "setup": 5, "family": "elm"}


def test_the_forecast_allows_for_setups_and_follows_the_floor(opened):
    floor = opened(shop([MACHINE], [OPERATION]), rule="FIFO")
    assert floor.opening["makespan"] == 17
    floor.send(1, "started", **work("J1"))
    floor.send(4, "machine_down", machine="A", expected_end=14)
    floor.send(5, "order", jobs=[{"id": "J2", "operations": [OPERATION]}])
    assert floor.spans() == [("A", 1, 28), ("A", 28, 43)]
    floor.send(14, "machine_up", machine="A")
    assert floor.send(30, "finished", **work("J1"))["makespan"] == 45
    history = Scenario.model_validate(floor.get("/scenario"))
    assert history.jobs[0].operations[0].actual == {"A": 29 - 10 - 2 - 5}
    assert dsevolve.check(history, Schedule.model_validate(floor.get("/plan"))) == []


@pytest.mark.parametrize(("end", "actual"), [(20, 13), (6, 0)])
def test_the_history_leaves_the_setup_out_of_the_actual_time(opened, end, actual):
    floor = opened(shop([MACHINE], [OPERATION]), rule="FIFO")
    floor.send(0, "started", **work("J1"))
    floor.send(end, "finished", **work("J1"))
    (operation,) = floor.get("/scenario")["jobs"][0]["operations"]
    assert (operation["setup"], operation["actual"]) == (5, {"A": actual})


def test_work_that_was_running_at_the_opening_has_no_setup_in_the_history(opened):
    job = {"running": {"machine": "A", "left": 4}, "operations": [OPERATION]}
    floor = opened(shop([MACHINE], job), rule="FIFO")
    floor.send(6, "finished", **work("J1"))
    assert floor.get("/scenario")["jobs"][0]["running"]["actual"] == 6


def test_an_order_with_too_long_a_detail_is_refused(opened):
    job = {"id": "new", "details": {"Note": "x" * 201}, "operations": [OPERATION]}
    answer = opened(shop("A"), rule="FIFO").post(1, "order", jobs=[job])
    assert answer.status_code == 422
    assert '"Note" has 201 characters' in answer.json()["detail"]
