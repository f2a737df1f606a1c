import pytest

import dsevolve
from tests.shops import shop
from tests.terminals import terminals_at_the_start

# B has 8 of work and nothing at hand. A has 4, all of it queued, and C has 3.
LINES = shop("ABC", [{"A": 2}, {"C": 3}], [{"A": 2}, {"B": 4}, {"B": 4}])


def test_hunger_matches_a_hand_calculation():
    value, typical = terminals_at_the_start(LINES), 15 / 5
    assert value("hunger")["J1"] == pytest.approx((4 / 8) ** 3 * typical / (typical + 4))
    assert value("next_hunger") == pytest.approx({"J1": (3 / 8) ** 3, "J2": 1})
    assert value("route_hunger") == pytest.approx({"J1": (3 / 8) ** 3, "J2": 1.7})
    assert (value("loaded_ops")["J2"], value("loaded_work")["J2"]) == (2, 8)


def test_a_rule_that_feeds_the_hungry_machine_ends_sooner():
    assert dsevolve.makespans([LINES], ["FIFO", "-next_hunger"]).tolist() == [[12, 10]]
