"""A rush order goes first, whichever rule the selector has picked."""

import pytest

import dsevolve
from selector.policy import FixedRule, Library, play
from selector.rush import with_rush_term
from sim.model.objective import FLOW_TIME, MAKESPAN, TARDINESS
from sim.rules.language import MAX_LENGTH, parse
from tests.shops import shop

ORDINARY = [{"operations": [{"A": 1}], "due": 500}] * 20


def rush_end(rule, **fields):
    scenario = shop("A", *ORDINARY, {"operations": [{"A": 10}], **fields})
    schedule = play(scenario, FixedRule({"rule": rule}), objective=TARDINESS)
    return next(each.end for each in schedule.operations if each.job == scenario.jobs[-1].id)


@pytest.mark.parametrize("text", ["pt", "short = pt < 5\n0 if short else 1"])
@pytest.mark.parametrize(
    ("fields", "end"),
    [
        ({"weight": 4, "due": 15}, 10),
        ({"weight": 4, "due": 22.5}, 13),  # From time 3 its slack is less than its work.
        ({"weight": 2, "due": 15}, 30),
        ({"weight": 4, "due": 0}, 30),
        ({"weight": 4}, 30),
    ],
)
def test_only_a_heavy_job_that_is_nearly_due_overtakes_shorter_ones(text, fields, end):
    assert rush_end(parse(text), **fields) == 30
    assert rush_end(with_rush_term(text), **fields) == end


def test_the_selector_adds_the_term_for_tardiness_alone():
    library = Library({"short": "pt"})
    texts = [library.as_selected(aim).running_text("short") for aim in (MAKESPAN, FLOW_TIME)]
    assert texts == ["pt", "pt"]
    scenario = shop("A", *ORDINARY)
    (text,) = dsevolve.run(scenario, objective="tardiness").rules.values()
    assert with_rush_term("pt").text.removeprefix("pt") in text


def test_no_machine_stands_idle_for_a_rush_order_at_any_price():
    rush = {"operations": [{"B": 1}, {"A": 10}], "weight": 9, "due": 12}
    scenario = shop("AB", *[{"operations": [{"A": 2}], "due": 500}] * 20, rush)
    schedule = play(scenario, FixedRule({"rule": with_rush_term("pt + comes_in")}))
    starts = {(each.job, each.index): each.start for each in schedule.operations}
    assert starts["J1", 0] == 0
    assert starts["J21", 1] == 2


def test_a_rule_at_the_limit_of_length_still_runs():
    name = "x" * (MAX_LENGTH // 2 - 5)
    text = f"{name} = pt\n{name}"
    assert with_rush_term(text) == parse(text)
