"""A named rule or a rule's text gives the schedule that it gave when it was released."""

import pytest

from tests.released.recorded import changed_schedules, recorded

CASES = recorded("schedules")


@pytest.mark.parametrize("subject", CASES)
def test_each_classical_rule_terminal_and_construct_schedules_as_it_did(subject):
    assert changed_schedules(CASES[subject]) == []
