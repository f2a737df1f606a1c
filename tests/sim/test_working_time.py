"""Slack in working time, by hand. The property tests hold the kernel to the reference."""

from sim.rules.terminals import SLACK_WITHOUT_DUE
from tests.shops import shop
from tests.terminals import terminals_at_the_start

CLOSED = {"id": "A", "closed": [[10, 30]]}


def test_closed_time_is_no_slack_and_a_wait_may_pass_in_it():
    cured = [{"times": {"A": 4}, "wait": 15}, {"A": 8}]
    jobs = [{"due": 40, "operations": steps} for steps in ([{"A": 4}], cured, [{"A": 25}])]
    terminal = terminals_at_the_start(shop([CLOSED], *jobs, [{"A": 1}]))
    assert terminal("working_due_in") == {"J1": 20, "J2": 20, "J3": 20, "J4": SLACK_WITHOUT_DUE}
    assert terminal("working_slack") == {"J1": 16, "J2": 6, "J3": -5, "J4": SLACK_WITHOUT_DUE}


def test_a_part_allows_for_the_calendar_of_its_products_machine_and_crew():
    product = {"due": 33, "operations": [{"B": 5}], "after": ["J1"]}
    crew = {"id": "crew", "closed": [[10, 30]]}
    scenario = shop(["A", {"id": "B", "needs": ["crew"]}], [{"A": 3}], product, resources=[crew])
    terminal = terminals_at_the_start(scenario)
    assert (terminal("slack"), terminal("working_slack")) == ({"J1": 25}, {"J1": 5})
