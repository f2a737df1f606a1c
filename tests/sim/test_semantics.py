"""The dispatch semantics, against schedules worked out by hand."""

import math

import pytest

import dsevolve
from sim.reference import simulate
from sim.rules.language import parse
from tests.shops import placed, shop


def both(scenario, rule):
    """The kernel's schedule, once it is seen to be the reference's and feasible."""
    schedule = dsevolve.run(scenario, rule)
    assert schedule.operations == simulate(scenario, parse(rule))
    assert dsevolve.check(scenario, schedule) == []
    return placed(scenario, rule)


def down(machine, start, end, expected_end=None):
    return {"machine": machine, "start": start, "end": end, "expected_end": expected_end}


def test_an_operation_waits_for_a_busy_machine_that_it_prefers():
    scenario = shop("AB", [{"A": 2}], [{"A": 3, "B": 9}])
    assert both(scenario, "pt") == [("A", 0, 2), ("A", 2, 5)]
    assert both(scenario, "pt + 10 * busy") == [("A", 0, 2), ("B", 0, 9)]


def test_nothing_is_reserved_for_an_operation_that_waits():
    scenario = shop("AB", [{"A": 2}], [{"A": 3, "B": 9}], {"arrival": 1, "operations": [{"A": 1}]})
    assert both(scenario, "pt") == [("A", 0, 2), ("A", 3, 6), ("A", 2, 3)]


def test_ties_go_to_the_earliest_finish_then_the_first_machine_then_the_first_job():
    scenario = shop("ABC", [{"C": 4, "B": 4, "A": 5}], [{"B": 4}])
    assert both(scenario, "0") == [("B", 0, 4), ("B", 4, 8)]


def test_a_breakdown_pauses_work_which_resumes_on_the_same_machine():
    scenario = shop("AB", [{"A": 5, "B": 6}], breakdowns=[down("A", 2, 10)])
    assert both(scenario, "pt") == [("A", 0, 13)]


def test_overlapping_breakdowns_stop_the_machine_once():
    stops = [down("A", 1, 4), down("A", 3, 6), down("A", 2, 3), down("A", 6, 6)]
    assert both(shop("A", [{"A": 2}], breakdowns=stops), "pt") == [("A", 0, 7)]


def test_work_that_ends_as_a_breakdown_starts_is_finished():
    scenario = shop("A", [{"A": 3}, {"A": 1}], breakdowns=[down("A", 3, 5)])
    assert both(scenario, "pt") == [("A", 0, 3), ("A", 5, 6)]


def test_simultaneous_events_are_all_applied_before_anything_starts():
    late = {"arrival": 2, "operations": [{"A": 1, "B": 1}]}
    scenario = shop("AB", [{"A": 2}, {"A": 5}], late, breakdowns=[down("B", 2, 9)])
    assert both(scenario, "min_pt") == [("A", 0, 2), ("A", 3, 8), ("A", 2, 3)]


def test_routing_follows_the_expected_repair_not_the_real_one():
    def routed(expected):
        scenario = shop("AB", [{"A": 1, "B": 8}], breakdowns=[down("A", 0, 50, expected)])
        return both(scenario, "0")

    assert routed(3) == [("A", 50, 51)]
    assert routed(None) == [("B", 0, 8)]


def test_zero_durations_and_empty_jobs_just_work():
    scenario = shop("A", [{"A": 0}, {"A": 0}, {"A": 2}], [], {"arrival": 99, "operations": []})
    assert both(scenario, "pt") == [("A", 0, 0), ("A", 0, 0), ("A", 0, 2)]
    assert dsevolve.run(scenario).makespan == 2


@pytest.mark.parametrize("jobs", [(), ([],), ([{"A": 0}],)])
def test_a_shop_without_work_ends_at_zero(jobs):
    schedule = dsevolve.run(shop("A", *jobs), top_k=3)
    assert (schedule.makespan, schedule.lower_bound) == (0, 0)


def test_closed_periods_pause_work_and_are_known_in_advance():
    machines = [{"id": "A", "closed": [[2, 10]]}, "B"]
    assert both(shop(machines, [{"A": 3}]), "0") == [("A", 0, 11)]
    assert both(shop(machines, [{"A": 3, "B": 6}]), "0") == [("B", 0, 6)]
    assert both(shop(machines, [{"A": 2}, {"A": 1}]), "0") == [("A", 0, 2), ("A", 10, 11)]


def test_a_changeover_is_paid_on_a_change_of_family_only():
    families = ["brass", None, "brass", "steel"]
    job = [{"times": {"A": 1}, "family": family} for family in families]

    def ends(changeover):
        machine = {"id": "A", "family": "steel", "changeover": changeover}
        return [end for _, _, end in both(shop([machine], job), "0")]

    assert ends(10) == [11, 12, 13, 24]
    assert ends({"steel": {"brass": 5}}) == [6, 7, 8, 9]


def test_a_job_does_not_start_early():
    scenario = shop("A", {"arrival": 1, "not_before": 4, "operations": [{"A": 1}]})
    assert both(scenario, "0") == [("A", 4, 5)]


def test_a_cancelled_job_finishes_its_running_operation_and_no_other():
    scenario = shop("A", {"cancelled": 1, "operations": [{"A": 3}, {"A": 3}]}, [{"A": 1}])
    assert both(scenario, "0") == [("A", 0, 3), ("A", 3, 4)]


def test_a_score_that_is_not_finite_fails_the_rollout():
    scenario, overflowing = shop("A", [{"A": 5}]), "pt * 1e308"
    assert math.isnan(dsevolve.makespans([scenario], [overflowing])[0, 0])
    with pytest.raises(dsevolve.RuleError, match="not finite at time 0"):
        dsevolve.run(scenario, overflowing)


def test_a_decision_is_made_at_time_zero_and_at_each_order_and_breakdown():
    order = {"arrival": 4, "operations": [{"A": 1}]}
    scenario = shop("A", [{"A": 9}], order, order, breakdowns=[down("A", 6, 7), down("A", 90, 95)])
    decisions = [(d.time, d.event) for d in dsevolve.run(scenario).decisions]
    assert decisions == [(0, "initial"), (4, "order"), (6, "breakdown")]


@pytest.mark.parametrize(
    ("name", "expected"), [("ta01", [1462, 1491]), ("ta41", [2499, 2620]), ("ta71", [6232, 6036])]
)
def test_spt_and_mwkr_give_job_shop_libs_makespans(public_data, name, expected):
    scenario = dsevolve.load(public_data / "jobshop" / f"{name}.txt")
    assert dsevolve.makespans([scenario], ["SPT", "MWKR"]).tolist() == [expected]
