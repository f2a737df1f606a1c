"""Pools of people and tools, against schedules worked out by hand."""

import json

import pytest

import dsevolve
from sim.analysis.holds import pool_holds
from tests.shops import CLOCK, SHIFTS, placed, problems_if_moved, shop
from tests.terminals import terminals_at_the_start

SETTER = {"id": "crew", "setup_only": True}


def crewed(*jobs, machines="ABC", **pool):
    """Every machine needs the pool. A job is one operation."""
    needing = [{"id": m, "needs": ["crew"]} if isinstance(m, str) else m for m in machines]
    rest = {name: pool.pop(name) for name in ("clock", "breakdowns") if name in pool}
    return shop(needing, *([job] for job in jobs), resources=[{"id": "crew"} | pool], **rest)


def set_up(setup, **times):
    return {"times": times, "setup": setup}


def test_two_units_serve_two_machines_and_bound_the_makespan():
    scenario = crewed({"A": 10}, {"B": 10}, {"C": 10}, {"A": 10}, count=2)
    assert placed(scenario, "FIFO") == [("A", 0, 10), ("B", 0, 10), ("C", 10, 20), ("A", 10, 20)]
    assert dsevolve.run(crewed({"A": 10}, {"B": 10}, {"C": 10}), "FIFO").lower_bound == 30


def test_work_pauses_while_its_pool_is_closed_and_keeps_its_unit():
    scenario = crewed({"A": 10}, {"B": 1}, closed=[[0, 2], [5, 20]])
    assert placed(scenario, "FIFO") == [("A", 2, 27), ("B", 27, 28)]
    assert dsevolve.run(scenario, "FIFO").lower_bound == 28


def test_a_broken_machine_keeps_its_unit():
    scenario = crewed({"A": 10}, {"B": 1}, breakdowns=[{"machine": "A", "start": 4, "end": 9}])
    assert placed(scenario, "FIFO") == [("A", 0, 15), ("B", 15, 16)]


def test_a_pool_works_its_shifts():
    assert placed(crewed({"A": 3}, shifts=SHIFTS[:1], clock=CLOCK), "FIFO") == [("A", 2, 5)]


def test_a_setter_is_held_for_the_changeover_and_setup_alone():
    machine = {"id": "A", "needs": ["crew"], "family": "oak", "changeover": 4}
    jobs = set_up(3, A=20) | {"family": "ash"}, set_up(2, B=5), {"C": 1}
    scenario = crewed(*jobs, machines=[machine, "B", "C"], **SETTER)
    schedule = dsevolve.run(scenario, "FIFO")
    assert [(o.start, o.end) for o in schedule.operations] == [(0, 27), (7, 14), (0, 1)]
    holds = pool_holds(scenario, schedule.operations)["crew"]
    assert [(hold.job, hold.start, hold.end) for hold in holds] == [("J1", 0, 7), ("J2", 7, 9)]


@pytest.mark.parametrize(("closed", "end", "held"), [([2, 10], 23, 13), ([5, 10], 15, 5)])
def test_a_setters_break_pauses_the_setup_but_not_the_work(closed, end, held):
    scenario = crewed(set_up(5, A=10), closed=[closed], **SETTER)
    schedule = dsevolve.run(scenario, "FIFO")
    assert (schedule.makespan, dsevolve.check(scenario, schedule)) == (end, [])
    assert pool_holds(scenario, schedule.operations)["crew"][0].end == held


def test_nothing_is_reserved_for_an_operation_that_lacks_one_of_two_pools():
    jobs = [
        [{"times": {machine: time}, "needs": needs}]
        for machine, time, needs in (("A", 5, ["x"]), ("B", 1, ["x", "y"]), ("B", 9, ["y"]))
    ]
    scenario = shop("AB", *jobs, resources=[{"id": "x"}, {"id": "y"}])
    assert placed(scenario, "FIFO") == [("A", 0, 5), ("B", 9, 10), ("B", 0, 9)]


def test_a_pool_named_by_both_the_machine_and_the_operation_gives_one_unit():
    assert placed(crewed({"times": {"A": 5}, "needs": ["crew"]}), "FIFO") == [("A", 0, 5)]


@pytest.mark.parametrize(("slower", "spans"), [(12, ("C", 0, 12)), (16, ("B", 10, 15))])
def test_an_operation_waits_for_a_pool_only_if_that_ends_sooner(slower, spans):
    scenario = crewed({"A": 10}, {"B": 5, "C": slower}, machines=["A", "B", {"id": "C"}])
    assert placed(scenario, "options")[1] == spans


def test_work_under_way_may_overdraw_a_pool_and_new_work_then_waits():
    jobs = [
        {"running": {"machine": m, "left": left}, "operations": [{m: 9}]}
        for m, left in (("A", 3), ("B", 6))
    ]
    machines = [{"id": m, "needs": ["crew"]} for m in "ABC"]
    scenario = shop(machines, *jobs, [{"C": 1}], resources=[{"id": "crew"}])
    schedule = dsevolve.run(scenario, "FIFO")
    assert (schedule.operations[-1].start, dsevolve.check(scenario, schedule)) == (6, [])


def test_the_fluid_plan_spares_a_scarce_pool():
    # A and B are faster, but share one person, so the best plan gives a third of the work to C.
    scenario = crewed(*[{"A": 2, "B": 2, "C": 4}] * 30, machines=[{"id": "C"}, "A", "B"])
    assert terminals_at_the_start(scenario)("share")["J1"] == pytest.approx(1 / 3, abs=0.03)


def test_what_an_operation_sees_of_its_pools():
    needs = {"needs": ["fitter"]}
    jobs = [set_up(2, A=10) | needs], [set_up(3, A=5)], [{"A": 7}]
    pools = [SETTER | {"closed": [[0, 6]]}, {"id": "fitter", "count": 2}]
    value = terminals_at_the_start(shop([{"id": "A", "needs": ["crew"]}], *jobs, resources=pools))
    assert value("pool_time") == {"J1": 12, "J2": 3, "J3": 0}
    assert value("pool_wait") == {"J1": 6, "J2": 6, "J3": 0}
    assert value("pool_load") == {"J1": 6, "J2": 5, "J3": 0}
    assert value("finish") == {"J1": 18, "J2": 14, "J3": 7}


@pytest.mark.parametrize(
    ("pool", "moves", "complaint"),
    [
        ({}, {1: (14, 19)}, 'while all 1 of the pool "crew" are in use'),
        (SETTER, {1: (4, 9)}, 'while all 1 of the pool "crew" are in use'),
        ({"closed": [[30, 40]]}, {1: (35, 45)}, 'while the pool "crew" is closed'),
        ({"closed": [[30, 40]]}, {1: (27, 32)}, "working duration of 3, but needs 5"),
    ],
)
def test_the_checker_names_a_pool_that_is_misused(pool, moves, complaint):
    (problem,) = problems_if_moved(crewed(set_up(5, A=10), set_up(2, B=3), **pool), moves)
    assert complaint in problem


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"resources": [{"id": "crew", "count": 0}]}, "a pool of 0 units"),
        ({"resources": [{"id": "crew", "count": 1.5}]}, "count"),
        ({"resources": [{"id": "crew"}] * 2}, 'resource id "crew" is repeated'),
        ({"resources": [{"id": "crews"}]}, 'unknown resource, "crew". Did you mean "crews"'),
        ({"resources": [{"id": "crew", "shifts": SHIFTS[:1]}]}, "need to know when time 0 is"),
        ({"resources": [{"id": "crew", "cuont": 2}]}, 'Did you mean "count"'),
        ({"machines": [{"id": "A", "needs": ["oven"]}]}, 'machine "A" names an unknown resource'),
        ({"machines": [{"id": "A", "needs": ["crew"] * 2}]}, 'pool "crew" is listed twice'),
    ],
)
def test_bad_pools_are_refused(tmp_path, changes, complaint):
    data = shop("A", [{"times": {"A": 1}, "needs": ["crew"]}], resources=[{"id": "crew"}])
    (path := tmp_path / "shop.json").write_text(json.dumps(data.model_dump() | changes))
    with pytest.raises(dsevolve.InputError, match=complaint):
        dsevolve.load(path)
