"""The search that knows pools and links."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dsevolve
from sim.model.objective import OBJECTIVES
from sim.planning.listing.search import LISTING, first_search
from sim.planning.problem import Layout
from sim.planning.trials import run_out
from tests.searching import BUDGET, count_work
from tests.shops import shop
from tests.sim.test_job_planning import compiled, forecast_after
from tests.strategies import shops


@settings(max_examples=100)
@given(shops(most_jobs=12), st.integers(0, 6), st.sampled_from(list(OBJECTIVES.values())))
def test_from_any_state_the_kernel_runs_a_list_as_the_search_timed_it(scenario, started, objective):
    rule = compiled("-min_pt")
    forecast = forecast_after(scenario, rule, started)
    by_rule = run_out(forecast, rule, None)
    layout = Layout(forecast, by_rule)
    if not layout.task_count:
        return
    search = first_search(layout, objective, 1)
    LISTING.run(search)
    search.control["temperature"] = 5
    LISTING.run(search._replace(moves=300))
    for plan in (search.plan, search.best):
        machines = layout.problem.options["machine"][plan.places["option"]]
        followed = run_out(forecast, rule, layout.listed(plan.order, machines))
        assert forecast.remaining_work(followed).placed_ends == pytest.approx(plan.places["end"])
    assert objective.cost(followed.costs) <= objective.cost(by_rule.costs) + 1e-6


@pytest.mark.parametrize(("objective", "cost"), [("makespan", 22), ("tardiness", 0)])
def test_a_plan_keeps_a_person_idle_for_work_that_is_about_to_come(monkeypatch, objective, cost):
    count_work(monkeypatch)
    urgent = [{"A": 1}, {"times": {"B": 1}, "needs": ["crew"]}, {"A": 20}]
    other = [{"times": {"C": 10}, "needs": ["crew"]}]
    scenario = shop("ABC", {"due": 22, "operations": urgent}, other, resources=[{"id": "crew"}])
    assert dsevolve.run(scenario, "FIFO").makespan == 31
    schedule = dsevolve.run(scenario, "FIFO", budget=BUDGET, objective=objective)
    assert (schedule.cost, dsevolve.check(scenario, schedule)) == (cost, [])
