"""What must hold on any shop under any rule."""

import random

import numpy as np
import pytest

import dsevolve
from sim.calendars.closures import horizon
from sim.kernel import Simulation, roll_out
from sim.reference import simulate
from sim.rules.classical import CLASSICAL
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS
from tests.shops import random_rule, random_shop, shop


def assert_agreement(scenario, text):
    try:
        expected = simulate(scenario, parse(text))
    except dsevolve.RuleError:
        assert np.isnan(dsevolve.makespans([scenario], [text])[0, 0])
        return
    if max((entry.end for entry in expected), default=0) > horizon(scenario):
        with pytest.raises(dsevolve.InputError, match="10 years of shifts"):
            dsevolve.run(scenario, text)
        return
    schedule = dsevolve.run(scenario, text)
    assert schedule.operations == expected
    assert dsevolve.check(scenario, schedule) == []
    assert schedule.lower_bound <= schedule.makespan


@pytest.mark.parametrize("seed", range(300))
def test_kernel_and_reference_give_one_feasible_schedule(seed):
    assert_agreement(random_shop(seed), random_rule(seed))


@pytest.mark.parametrize("terminal", TERMINALS)
def test_each_terminal_agrees_to_the_last_digits(terminal):
    # The remainder turns the slightest difference in a value into another order of scores.
    for seed in range(12):
        assert_agreement(random_shop(seed), f"(({terminal} + 1) * (pt + ops_left) * 1e11) % 1")


def test_a_shop_with_hundreds_of_machines_agrees():
    rng, names = random.Random(0), [f"m{number}" for number in range(200)]
    jobs = [
        [{m: rng.randint(1, 9) for m in rng.sample(names, 3)} for _ in "abc"] for _ in range(60)
    ]
    assert_agreement(shop(names, *jobs), "regret + finish - share - work_left")


@pytest.mark.parametrize("seed", range(40))
def test_the_reference_follows_the_selectors_switches(seed):
    scenario = random_shop(seed)
    schedule = dsevolve.run(scenario, top_k=8)
    switches = {d.time: parse(schedule.rules[d.rule]) for d in schedule.decisions}
    assert schedule.operations == simulate(scenario, switches[0], switches)
    assert dsevolve.check(scenario, schedule) == []


def test_the_thread_count_changes_nothing():
    scenarios = [random_shop(seed) for seed in range(5)]
    rules = [*CLASSICAL, *map(random_rule, range(20))]
    one_by_one = [[dsevolve.makespans([s], [r])[0, 0] for r in rules] for s in scenarios]
    for threads in (1, 2, 3, 16):
        np.testing.assert_array_equal(dsevolve.makespans(scenarios, rules, threads), one_by_one)


@pytest.mark.parametrize("seed", range(30))
def test_a_run_resumes_from_any_state(seed):
    rules = compile_rules([parse("regret + finish - share - work_left / max_work_left")])
    simulation = Simulation.begin(random_shop(seed))
    whole = roll_out([simulation], rules)
    while simulation.advance(rules[0], started=0) != "finished":
        assert roll_out([simulation], rules) == whole
    assert simulation.makespan == whole["makespan"][0, 0]


def with_another_future(scenario, schedule, moment, seed):
    """The same past up to the moment, and everything that is unknown then drawn afresh."""
    rng, data = random.Random(seed), scenario.model_dump(mode="json")
    runs = {(o.job, o.index): o for o in schedule.operations}
    names = [machine["id"] for machine in data["machines"]]

    def later():
        return moment + rng.uniform(0.01, 20)

    data["jobs"] = [job for job in data["jobs"] if job["arrival"] <= moment]
    for job in data["jobs"]:
        if job["cancelled"] is None or job["cancelled"] > moment:
            job["cancelled"] = rng.choice([None, later()])
        if job["running"] and runs[job["id"], job["done"]].end > moment:
            actual = job["running"]["actual"]
            job["running"]["actual"] = (job["running"]["left"] if actual is None else actual) + 3
        for index, operation in enumerate(job["operations"]):
            run, actual = runs.get((job["id"], index)), operation["times"] | operation["actual"]
            operation["actual"] = {name: rng.uniform(0.1, 9) for name in actual}
            if run and run.start <= moment:
                longer = rng.uniform(0, 9) if run.end > moment else 0
                operation["actual"][run.machine] = actual[run.machine] + longer
    for number in range(rng.randint(0, 4)):
        operations = [{"times": {rng.choice(names): rng.uniform(1, 50)}} for _ in range(3)]
        job = {"id": f"new{number}", "arrival": later(), "operations": operations}
        data["jobs"].insert(rng.randint(0, len(data["jobs"])), job | {"not_before": later()})
    data["breakdowns"] = [b for b in data["breakdowns"] if b["start"] <= moment]
    for breakdown in data["breakdowns"]:
        if breakdown["end"] > moment:
            if breakdown["expected_end"] is None:
                breakdown["expected_end"] = breakdown["end"]
            breakdown["end"] = later()
    start = later()
    data["breakdowns"].append({"machine": rng.choice(names), "start": start, "end": start + 5})
    return dsevolve.Scenario.model_validate(data)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.parametrize("policy", ["rule", "selector", "look-ahead"])
def test_rewriting_the_future_changes_no_earlier_start(seed, policy):
    options = {
        "rule": {"rule": f"({' + '.join(TERMINALS)}) * 1e3 % 1"},
        "selector": {},
        "look-ahead": {"top_k": 25},
    }[policy]
    scenario = random_shop(seed, most_jobs=14)
    schedule = dsevolve.run(scenario, **options)
    moment = random.Random(seed).uniform(0.1, 0.7) * schedule.makespan

    def past(schedule):
        return (
            {
                (o.job, o.index, o.machine, o.start)
                for o in schedule.operations
                if o.start <= moment
            },
            [(d.time, d.rule) for d in schedule.decisions if d.time < min(moment, last_start)],
        )

    last_start = max((o.start for o in schedule.operations if o.start <= moment), default=0)
    rewritten = dsevolve.run(with_another_future(scenario, schedule, moment, seed), **options)
    assert past(rewritten) == past(schedule)
