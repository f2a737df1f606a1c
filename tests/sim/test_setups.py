"""Setups, against hand calculations and against the same shop written without them."""

import json

import numpy as np
import pytest
from hypothesis import given, settings

import dsevolve
from dsevolve import Scenario
from sim.analysis.bounds import fluid_load, lower_bound
from sim.generation.due_dates import Terms, with_due_dates, with_rush_order
from sim.generation.generator import Skeleton, generate, static
from sim.model.objective import OBJECTIVES
from sim.reference import simulate
from sim.rules.language import parse
from tests.searching import BUDGET, count_work
from tests.shops import placed, shop
from tests.strategies import dated_shops


def after(setup, **times):
    return {"times": times, "setup": setup}


def folded(scenario):
    """The same shop with each setup added to the operation's times."""
    data = scenario.model_dump()
    for operation in (each for job in data["jobs"] for each in job["operations"]):
        setup = operation.pop("setup", 0)
        for field in ("times", "actual"):
            operation[field] = {name: setup + time for name, time in operation[field].items()}
    return Scenario.model_validate(data)


@pytest.mark.parametrize(
    ("jobs", "more", "spans"),
    [
        pytest.param([[after(3, A=4) | {"actual": {"A": 6}}]], {}, [(0, 9)], id="not in actual"),
        pytest.param([[after(3, A=0)], [after(3, A=0)]], {}, [(0, 3), (3, 6)], id="no work"),
        pytest.param([[{"A": 5}, after(3, B=4)]], {}, [(0, 5), (5, 12)], id="not ahead of its job"),
        pytest.param(
            [[after(3, A=4)]],
            {"breakdowns": [{"machine": "A", "start": 1, "end": 11}]},
            [(0, 17)],
            id="paused by a breakdown",
        ),
        pytest.param(
            [{"cancelled": 1, "operations": [after(3, A=4), after(3, A=4)]}],
            {},
            [(0, 7)],
            id="cancelled during it",
        ),
        pytest.param(
            [{"running": {"machine": "A", "left": 2}, "operations": [after(3, A=4)] * 2}],
            {},
            [(0, 2), (2, 9)],
            id="over for running work",
        ),
    ],
)
def test_a_setup_takes_the_time_worked_out_for_it(jobs, more, spans):
    scenario = shop("AB", *jobs, **more)
    schedule = dsevolve.run(scenario, "FIFO")
    assert [(entry.start, entry.end) for entry in schedule.operations] == spans
    assert schedule.operations == simulate(scenario, parse("-waited"))
    assert dsevolve.check(scenario, schedule) == []


@pytest.mark.parametrize(
    ("terminal", "value"),
    [
        ("pt", 3 + 2),
        ("mean_pt", 3 + (2 + 8) / 2),
        ("next_pt", 10 + 1),
        ("slack", 30 - 8 - 11),
        ("load", (3 + 2) / 2 + 6 + 1),
        ("family_queue", 5 + 7),
        ("changeover", 4),
        ("finish", 4 + 3 + 2),
    ],
)
def test_rules_see_a_setup_as_work_and_not_as_a_changeover(terminal, value):
    elm, machine = {"family": "elm"}, {"id": "A", "family": "oak", "changeover": 4}
    job = {"due": 30, "operations": [after(3, A=2, B=8) | elm, after(10, B=1)]}
    scenario = shop([machine, "B"], job, [after(6, A=1) | elm])
    # J1 goes first on A if the terminal is right, and else avoids it.
    rule = f"(-1 if {terminal} == {value} else 1) if options == 2 and pt < 6 else 0"
    assert placed(scenario, rule)[0] == ("A", 0, 9)


def test_the_shortest_operation_is_the_one_that_frees_the_machine_soonest():
    assert placed(shop("A", [after(9, A=1)], [{"A": 5}]), "SPT") == [("A", 5, 15), ("A", 0, 5)]


@settings(max_examples=12)
@given(scenario=dated_shops(with_pools=False))
def test_a_shop_without_pools_is_planned_as_if_its_setups_were_in_its_times(monkeypatch, scenario):
    count_work(monkeypatch, seconds=0.002)
    for objective in OBJECTIVES:
        ours, plain = (
            dsevolve.run(each, top_k=3, budget=BUDGET, objective=objective)
            for each in (scenario, folded(scenario))
        )
        assert (ours.operations, ours.lower_bound) == (plain.operations, plain.lower_bound)


def test_the_checker_names_a_setup_that_was_left_out():
    without = dsevolve.run(shop("A", [{"A": 4}]), "FIFO")
    (problem,) = dsevolve.check(shop("A", [after(3, A=4)]), without)
    assert problem.endswith("has a working duration of 4, but needs 7, with its setup of 3")


def test_the_bounds_count_setups():
    shared = shop("AB", *[[after(3, A=1, B=1)]] * 4)
    assert (fluid_load(shared), lower_bound(shared)) == pytest.approx((8, 8))
    closed = shop([{"id": "A", "closed": [[6, 20]]}, "B"], [after(3, A=4), after(2, B=1)])
    assert lower_bound(closed) == pytest.approx(7 + 14 + 3)


def test_generated_scenarios_keep_setups_exact_and_allow_for_them():
    skeleton, rng = Skeleton(shop("A", [after(30, A=10)])), np.random.default_rng(0)
    assert skeleton.load == 40
    operations = [job.operations[0] for job in generate(skeleton, rng, name="new").jobs]
    assert all(each.setup == 30 and 7 <= each.actual["A"] < 20 for each in operations)
    dated = with_due_dates(static(skeleton, rng, name="new"), skeleton, Terms(allowance=0), rng)
    assert [job.due for job in with_rush_order(dated).jobs] == [40, 60]


def test_a_scenario_without_setups_or_details_has_neither_in_its_json():
    plain = shop("A", {"details": {}, "operations": [after(0, A=1)]})
    (job,) = json.loads(plain.model_dump_json())["jobs"]
    assert "details" not in job
    assert list(job["operations"][0]) == ["times", "actual", "family", "step"]


@pytest.mark.parametrize(
    ("setup", "complaint"),
    [(-1, "-1 is negative"), ("10", "is not a number"), ({"A": 1}, "is not a number")],
)
def test_a_setup_that_is_no_time_is_refused(tmp_path, setup, complaint):
    job = {"id": "J", "operations": [after(setup, A=1)]}
    (tmp_path / "a.json").write_text(json.dumps({"machines": [{"id": "A"}], "jobs": [job]}))
    with pytest.raises(dsevolve.InputError, match=rf"operations\[0\].setup: .*{complaint}"):
        dsevolve.load(tmp_path / "a.json")
