"""The default decision: look-ahead on shared futures, search, and the effort that they get."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dsevolve
from selector import deciding
from selector.deciding import Carried, Decider
from selector.playing import play
from selector.policy import FixedRule, Library, SelectorPolicy
from sim.generation.plants import KINDS, plant_book, plant_stream
from sim.generation.streams import stream
from sim.kernel import Simulation
from sim.model.objective import FLOW_TIME, MAKESPAN, TARDINESS
from sim.native import threads
from sim.planning import effort
from sim.rules.language import parse
from tests.releases import small_release
from tests.shops import shop
from tests.strategies import futures, shops


def decider(*texts, objective=FLOW_TIME):
    """One whose policy always ranks some rules in this order."""
    policy = FixedRule({text: parse(text) for text in texts})
    return Decider(policy, objective, Library({text: text for text in texts}))


def a_stream(jobs):
    return stream(np.random.default_rng(1), name="stream", jobs=jobs, utilisation=0.9)


@pytest.fixture
def looks(monkeypatch):
    """The time and the work of each look-ahead."""
    seen, look_ahead = [], deciding.look_ahead

    def watched(ahead, plans, objective, own, **more):
        verdict = look_ahead(ahead, plans, objective, own, **more)
        seen.append((ahead.forecast.now, own.spent))
        return verdict

    monkeypatch.setattr(deciding, "look_ahead", watched)
    return seen


def test_a_release_of_bad_rules_costs_little_since_classical_ones_are_tried_too(home):
    small_release(home, "-work_left", "-work_left * weight", objective=TARDINESS)
    scenario = a_stream(300)
    ours, plain, classical = (
        dsevolve.run(scenario, objective="tardiness", **options).cost
        for options in ({}, {"top_k": 1}, {"rule": "WMDD"})
    )
    assert ours < 2 * classical < plain / 2


def test_a_rule_that_has_won_stays_in_force_between_look_aheads(looks):
    decisions = play(a_stream(200), decider("-work_left", "work_left")).decisions
    assert 2 < len(looks) < len(decisions) / 2
    assert {decision.rule for decision in decisions[100:]} == {"work_left"}


def test_a_rival_that_is_only_as_good_does_not_replace_the_favourite():
    decisions = play(a_stream(100), decider("work_left", "2 * work_left")).decisions
    assert {decision.rule for decision in decisions} == {"work_left"}


def test_the_work_of_looking_ahead_is_earned_by_the_orders(looks):
    scenario = a_stream(400)
    play(scenario, decider("work_left", "min_pt"))
    earned = deciding.EARNED * scenario.operation_count + deciding.LEAST_EARNED * 400
    assert earned / 4 < sum(work for _, work in looks[1:-1]) <= earned


def test_a_rule_that_a_new_release_lacks_is_no_longer_held():
    run, carried = Simulation.begin(a_stream(5)), Carried(3, 9.0, "r-gone", is_proven=True)
    assert next(decider("min_pt").decide(run, "order", carried).choices).name == "min_pt"


def test_the_networks_favourite_stands_through_small_orders(home, monkeypatch):
    asked, rank = [], SelectorPolicy.rank
    monkeypatch.setattr(
        SelectorPolicy,
        "rank",
        lambda own, run, *more: asked.append(run.now) or rank(own, run, *more),
    )
    release = small_release(home, "work_left", "min_pt", objective=FLOW_TIME)
    jobs = [{"arrival": time, "operations": [{"A": 1}]} for time in range(400)]
    stop = {"machine": "A", "start": 200.5, "end": 200.6}
    scenario = shop("A", *jobs, *[jobs[380]] * 30, breakdowns=[stop])
    play(scenario, Decider(SelectorPolicy(release.library, release.weights, FLOW_TIME), FLOW_TIME))
    # Each of the first 20 orders is a twentieth of all, and 150 more renew the work.
    assert asked == [*range(20), 169, 200.5, 350, 380]


def test_a_favourite_that_fails_gives_way():
    scenario = shop("AB", [{"A": 1}], [{"A": 2}, {"B": 4}])
    schedule = play(scenario, decider("pt * 1e308 if pt > 3 else pt", "-pt", objective=MAKESPAN))
    assert ([each.rule for each in schedule.decisions], schedule.makespan) == (["-pt"], 6)


def test_the_plan_does_not_depend_on_the_cores(monkeypatch):
    monkeypatch.setattr(deciding, "FIRST_SECONDS", 0.2)
    scenario = plant_stream("validation", 1, days=3)
    on_all = dsevolve.run(scenario)
    for module in threads, effort:
        monkeypatch.setattr(module, "available_cores", lambda: 1)
    assert dsevolve.run(scenario).operations == on_all.operations
    assert any(decision.searched for decision in on_all.decisions)


@settings(max_examples=25)
@given(scenario=shops(most_jobs=12), data=st.data())
def test_the_default_is_feasible_and_does_not_peek(scenario, data):
    schedule = dsevolve.run(scenario, objective="flow_time")
    assert dsevolve.check(scenario, schedule) == []
    moment = schedule.makespan / 3
    other = dsevolve.run(data.draw(futures(scenario, schedule, moment)), objective="flow_time")
    ours, theirs = (
        {(o.job, o.index, o.machine, o.start) for o in each.operations if o.start <= moment}
        for each in (schedule, other)
    )
    assert ours == theirs


def test_by_default_plants_have_far_fewer_late_orders_than_under_watc(monkeypatch):
    monkeypatch.setattr(deciding, "FIRST_SECONDS", 0.1)
    books = [plant_book("validation", 1, kind) for kind in KINDS]
    ours, watc = (
        sum(len(dsevolve.run(book, rule).late_jobs) for book in books) for rule in (None, "WATC")
    )
    assert ours < 0.7 * watc
