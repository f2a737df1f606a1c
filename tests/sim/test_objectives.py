import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dsevolve
from sim.formats.documents import validated
from sim.kernel import JobOffsets, Simulation, roll_out
from sim.model.objective import TARDINESS
from sim.reference.interpreter import score
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tests.shops import shop


def job(*times, **fields):
    return {"operations": [{"A": time} for time in times], **fields}


def first_started(rule, *jobs):
    schedule = dsevolve.run(shop("A", *jobs), rule)
    return min(schedule.operations, key=lambda entry: entry.start).job


# Under FIFO: J1 runs 0-4, J2 4-6, and J3, which is released at 5, 6-9. J4 is cut short at 7.
BY_HAND = shop(
    "A",
    job(4, due=3, weight=2),
    job(2, arrival=1, due=10, weight=0.5),
    job(3, arrival=2, not_before=5, due=6, weight=4),
    job(1, arrival=6.5, due=6.5, weight=100, cancelled=7),
)


@pytest.mark.parametrize(
    ("objective", "cost"),
    [
        ("makespan", 9),
        ("on_time", 2 * (1 + 1 / 40) + 4 * (1 + 3 / 40)),  # The patience is ten times J1's work.
        ("tardiness", 2 * 1 + 4 * 3),
        ("flow_time", 2 * 4 + 0.5 * 5 + 4 * 4),
    ],
)
def test_each_cost_matches_a_hand_calculation(objective, cost):
    schedule = dsevolve.run(BY_HAND, "FIFO", objective=objective)
    assert (schedule.objective, schedule.cost) == (objective, pytest.approx(cost))
    assert (schedule.makespan, schedule.weighted_tardiness, schedule.flow_time) == (9, 14, 26.5)
    assert (schedule.late_jobs, schedule.total_lateness) == (["J1", "J3"], 4)
    assert dsevolve.costs([BY_HAND], ["FIFO"], objective).tolist() == [[schedule.cost]]
    assert dsevolve.check(BY_HAND, schedule) == []


@pytest.mark.parametrize("figure", ["cost", "weighted_tardiness", "flow_time"])
def test_the_checker_finds_a_wrong_cost(figure):
    schedule = dsevolve.run(BY_HAND, "FIFO", objective="tardiness").model_copy(update={figure: 1.0})
    (problem,) = dsevolve.check(BY_HAND, schedule)
    assert f"the {figure.replace('_', ' ')} is given as 1" in problem


@pytest.mark.parametrize(
    ("given", "hours"), [(None, 14 * 24), (5, 5), ("5", 5), ("90 min", 1.5), ("2 Weeks", 336)]
)
def test_patience_is_in_the_shops_unit_or_names_its_own(given, hours):
    scenario = shop("A", job(4, due=1), clock={"start": "2026-03-02T06:00", "unit": "hours"})
    schedule = dsevolve.run(scenario, "FIFO", objective="on_time", patience=given)
    assert (schedule.patience, schedule.cost) == (hours, pytest.approx(1 + 3 / hours))
    assert dsevolve.check(scenario, schedule) == []
    assert "cost is given" in dsevolve.check(scenario, schedule.model_copy(update={"cost": 1}))[0]


@pytest.mark.parametrize("given", [0, -1, math.nan, 10**400, True, "soon", "7 days", "3 months"])
def test_what_is_no_patience_in_a_shop_without_a_clock_is_refused(given):
    with pytest.raises(dsevolve.InputError, match="Give a length of time above 0"):
        dsevolve.run(BY_HAND, patience=given)


def test_another_tools_fields_of_the_same_names_are_passed_over():
    data = dsevolve.run(BY_HAND, "FIFO").model_dump() | {
        "objective": 9,
        "cost": "n/a",
        "flow_time": 3,
    }
    assert dsevolve.check(BY_HAND, dsevolve.Schedule(**data)) == []


def test_edd_takes_the_earliest_due_date_and_jobs_without_one_last():
    assert first_started("EDD", job(1), job(1, due=9), job(5, due=8)) == "J3"


def test_wspt_takes_the_least_time_for_the_weight():
    assert first_started("WSPT", job(2), job(6, 50, weight=4), job(1, weight=0.5)) == "J2"


def test_wmdd_takes_the_least_modified_due_date_for_the_weight():
    # max(10, 2) / 2 = 5, max(3, 12) / 3 = 4 and max(4.5, 1) / 1 = 4.5.
    jobs = job(5, 5, due=2, weight=2), job(3, due=12, weight=3), job(4.5, due=1)
    assert first_started("WMDD", *jobs) == "J2"


@pytest.mark.parametrize(("due", "first"), [(14, "J1"), (15, "J2")])
def test_watc_discounts_a_job_by_its_slack(due, first):
    # J2's index is 1/2. J1's is (3 / 2) * exp(-(due - 4 - 2 * 2) / 6): 0.55, and then 0.47.
    assert first_started("WATC", job(2, 2, due=due, weight=3), job(2, due=0)) == first


@pytest.mark.parametrize(("due", "first"), [(13, "J1"), (15, "J2")])
def test_wcovert_discounts_a_job_by_its_slack_against_its_work(due, first):
    # J2's index is 1/2. J1's is (3 / 2) * (1 - (due - 4) / 16): 0.66, and then 0.47.
    assert first_started("WCOVERT", job(2, 2, due=due, weight=3), job(2, due=0)) == first


def test_among_equal_tardiness_the_shorter_flow_time_ranks_first():
    origin = Simulation.begin(shop("A", job(5, due=99), job(1, due=99)))
    rules = compile_rules([parse(text) for text in ("1 / (pt - 5) * 1e308 * 9", "-pt", "pt")])
    assert TARDINESS.ranking(roll_out([origin], rules)[0]) == [2, 1, 0]


def test_an_offset_moves_a_job_until_it_is_taken_away():
    (rule,) = compile_rules([parse("pt")])
    simulation = Simulation.begin(shop("A", job(1, arrival=50), job(1), job(5)))
    forecast = simulation.forecast()
    for run, plain in ((forecast, 1 + 6), (simulation, 1 + 1 + 6)):
        run.follow(JobOffsets(np.array([2]), np.array([-10.0])))
        assert run.offsets().jobs == [2] and roll_out([run], [rule])["flow_time"] == plain + 4
        run.follow(None)
        assert not run.offsets() and roll_out([run], [rule])["flow_time"] == plain


@given(st.floats(1e-12, 1e300))
def test_log2_is_within_its_stated_error(value):
    assert score(parse("log2(pt)"), lambda _: value) == pytest.approx(math.log2(value), abs=2e-9)


def test_log2_is_protected_and_exact_at_powers_of_two():
    found = [score(parse("log2(pt)"), lambda _, x=x: x) for x in (1, 8, 0.25, 0, -5, math.inf)]
    assert found[:3] == [0, 3, -2]
    assert found[3:] == pytest.approx([math.log2(1e-12), math.log2(1e-12), math.log2(1e300)])


def test_the_argument_outranks_the_scenarios_objective_and_that_outranks_the_default():
    own = BY_HAND.model_copy(update={"objective": "flow_time"})
    found = [dsevolve.run(BY_HAND), dsevolve.run(own), dsevolve.run(own, objective="Tardiness")]
    assert [each.objective for each in found] == ["on_time", "flow_time", "tardiness"]
    assert dsevolve.run(shop("A", job(1))).objective == "makespan"


def test_an_unknown_objective_is_refused_with_the_nearest():
    with pytest.raises(dsevolve.InputError, match=r'not an objective\. Did you mean "tardiness"'):
        dsevolve.run(BY_HAND, objective="tardyness")
    with pytest.raises(dsevolve.InputError, match='objective: "late" is not an objective'):
        validated(dsevolve.Scenario, {"machines": [{"id": "A"}], "objective": "late"}, "shop")


def test_tardiness_needs_a_due_date():
    with pytest.raises(dsevolve.InputError, match="no job has a due date"):
        dsevolve.run(shop("A", job(1)), objective="tardiness")
    with pytest.raises(dsevolve.InputError, match="no job has a due date"):
        dsevolve.costs([shop("A", job(1))], ["SPT"], "tardiness")


@pytest.mark.parametrize("weight", [0, -1])
def test_a_weight_must_be_above_zero(weight):
    data = {"machines": [{"id": "A"}], "jobs": [{"id": "rush", "weight": weight}]}
    with pytest.raises(dsevolve.InputError, match=r'\("rush"\).weight: a weight of .* not above 0'):
        validated(dsevolve.Scenario, data, "shop")
