import pytest

import dsevolve
from selector.evaluation.solver import Solver
from selector.playing import play
from sim.model.objective import MAKESPAN
from tests.shops import WORKSHOP, shop


def solved(scenario):
    schedule = play(scenario, Solver(MAKESPAN, 60))
    assert dsevolve.check(scenario, schedule) == []
    return schedule


def test_it_solves_again_at_each_event_round_started_work_without_seeing_ahead():
    # Not knowing of the order, it puts J1 on A. With foresight it would end at 10.5.
    order = {"arrival": 0.5, "operations": [{"times": {"A": 9}, "actual": {"A": 10}}]}
    stop = {"machine": "B", "start": 1, "end": 2}
    schedule = solved(shop("AB", [{"A": 4, "B": 5}], order, breakdowns=[stop]))
    assert [(o.machine, o.start, o.end) for o in schedule.operations] == [("A", 0, 4), ("A", 4, 14)]
    assert [decision.event for decision in schedule.decisions] == ["initial", "order", "breakdown"]


def test_it_finds_a_plan_that_no_classical_rule_does():
    scenario = shop("AB", *[[{"A": time, "B": time}] for time in (3, 3, 2, 2, 2)])
    assert (
        solved(scenario).makespan
        == 6
        < dsevolve.makespans([scenario], ["SPT", "LPT", "FIFO"]).min()
    )


def test_a_shop_that_it_cannot_model_is_refused():
    with pytest.raises(dsevolve.InputError, match="neither changeovers nor closed periods"):
        solved(dsevolve.load(WORKSHOP))
