"""Searching for a better plan in spare time."""

import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dsevolve
from sim.kernel import Simulation
from sim.planning.problem import Layout
from sim.planning.tabu import TABU
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tests.searching import count_work
from tests.shops import shop
from tests.strategies import futures, shops


def searched(forecast, end, iterations=300):
    layout = Layout(forecast, end)
    walk = layout.walk(1)
    if layout.task_count:
        TABU.run(walk._replace(iterations=iterations))
    return layout.sequence(walk.best), walk.progress["best"][0]


@pytest.fixture
def counted(monkeypatch):
    """The search does a set amount of work instead of watching the clock."""
    count_work(monkeypatch, seconds=0.004)


def run_out(forecast, rule):
    end = forecast.copy()
    assert end.advance(rule, pause=False) == "finished"
    return end


@settings(max_examples=90)
@given(shops(most_jobs=14, with_pools=False), st.integers(0, 6))
def test_from_any_state_the_kernel_ends_a_plan_when_the_search_says_and_no_later_than_the_rule(
    scenario, started
):
    (rule,) = compile_rules([parse("-min_pt")])
    simulation = Simulation.begin(scenario)
    simulation.advance(rule, started=started)
    forecast = simulation.forecast()
    by_rule = run_out(forecast, rule)
    sequence, expected = searched(forecast, by_rule)
    forecast.follow(sequence)
    by_sequence = run_out(forecast, rule)
    assert by_sequence.makespan <= by_rule.makespan + 1e-9
    if len(sequence.jobs):
        assert by_sequence.state.placements["end"][
            by_sequence.sequence["operation"]
        ].max() == pytest.approx(expected)


@settings(max_examples=25)
@given(scenario=shops(most_jobs=14), data=st.data())
def test_a_schedule_with_a_budget_is_feasible_and_does_not_peek(counted, scenario, data):
    schedule = dsevolve.run(scenario, budget=60)
    assert dsevolve.check(scenario, schedule) == []
    moment = schedule.makespan / 3
    other = dsevolve.run(data.draw(futures(scenario, schedule, moment)), budget=60)
    ours, theirs = (
        {(o.job, o.index, o.machine, o.start) for o in each.operations if o.start <= moment}
        for each in (schedule, other)
    )
    assert ours == theirs


def test_it_finds_the_best_order_of_changeovers(counted):
    families = "abcdef"
    table = {
        a: {b: (7 * i + 3 * j * j) % 11 for j, b in enumerate(families) if a != b}
        for i, a in enumerate(families)
    }
    scenario = shop(
        [{"id": "A", "changeover": table}], *([{"times": {"A": 1}, "family": f}] for f in families)
    )
    least = min(
        sum(table[a][b] for a, b in itertools.pairwise(order))
        for order in itertools.permutations(families)
    )
    assert (
        dsevolve.run(scenario, "FIFO", budget=60).makespan
        == 6 + least
        < dsevolve.run(scenario, "FIFO").makespan
    )


def test_it_reaches_the_optimum_of_ft06_and_mk01_with_no_option(public_data):
    paths = "jobshop/ft06.txt", "brandimarte/mk01.txt"
    assert [dsevolve.run(dsevolve.load(public_data / p)).makespan for p in paths] == [
        55,
        40,
    ]


def test_a_plan_that_only_wins_at_planned_times_is_not_followed_once_work_runs_late(counted):
    # The rule keeps J2 off A, which closes at 13. At planned times it would just fit there.
    def decisions(actual):
        first = [{"times": {"B": 1}, "actual": {"B": actual}}]
        order = {"arrival": 3, "operations": [{"A": 10, "B": 12}]}
        scenario = shop([{"id": "A", "closed": [[13, 99]]}, "B"], first, order)
        return [each.searched for each in dsevolve.run(scenario, "-pt", budget=60).decisions]

    assert decisions(actual=1) == [False, True]
    assert decisions(actual=1.2) == [False, False]


def test_the_search_runs_on_the_clock_and_gives_up_at_a_deadline_that_has_passed():
    scenario = shop("AB", *[[{"A": 2, "B": 3}]] * 10)
    assert dsevolve.run(scenario, "pt", budget=0.3).makespan == 12
    assert not dsevolve.run(scenario, "pt", budget=1e-9).decisions[0].searched


@pytest.mark.parametrize("budget", [-1, float("nan"), 1e9, "1", True])
def test_what_is_no_budget_is_refused(budget):
    with pytest.raises(dsevolve.InputError, match="Give seconds"):
        dsevolve.run(shop("A"), budget=budget)
