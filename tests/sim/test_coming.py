import pytest

import dsevolve
from tests.shops import shop

# J1 comes to B at time 1 with a long tail. J2 could take B at once, for 4.
LONG_TAIL = [{"A": 1}, {"B": 1}, {"C": 10}]
PATIENT = "comes_in - work_left"


def starts_on_b(scenario, rule=PATIENT):
    schedule = dsevolve.run(scenario, rule)
    assert dsevolve.check(scenario, schedule) == []
    return {each.job: each.start for each in schedule.operations if each.machine == "B"}


def test_a_machine_waits_for_a_better_job_only_under_a_rule_that_reads_comes_in():
    scenario = shop("ABC", LONG_TAIL, [{"B": 4}])
    assert starts_on_b(scenario) == {"J1": 1, "J2": 2}
    assert starts_on_b(scenario, "-work_left") == {"J2": 0, "J1": 4}
    assert dsevolve.makespans([scenario], [PATIENT, "-work_left"]).tolist() == [[12, 15]]


@pytest.mark.parametrize(
    ("coming", "ready", "rule"),
    [
        pytest.param(LONG_TAIL, 1, PATIENT, id="the ready one fits in before"),
        pytest.param(LONG_TAIL, 4, "8 * comes_in - work_left", id="idle time costs too much"),
        pytest.param([{"A": 1}, {"B": 2, "D": 1}, {"C": 10}], 4, PATIENT, id="it prefers another"),
        pytest.param(
            [{"times": {"A": 1}, "wait": 3}, *LONG_TAIL[1:]], 4, PATIENT, id="it must dry first"
        ),
    ],
)
def test_the_ready_operation_starts_at_once_if(coming, ready, rule):
    assert starts_on_b(shop("ABCD", coming, [{"B": ready}]), rule)["J2"] == 0


def test_waiting_goes_by_planned_times_and_ends_with_the_next_event_once_they_are_overrun():
    overrunning = [{"times": {"A": 1}, "actual": {"A": 20}}, *LONG_TAIL[1:]]
    assert starts_on_b(shop("ABCD", overrunning, [{"B": 4}], [{"D": 3}]))["J2"] == 3


def test_a_named_value_called_comes_in_does_not_make_a_rule_wait():
    scenario = shop("ABC", LONG_TAIL, [{"B": 4}])
    assert starts_on_b(scenario, "comes_in = 0\ncomes_in - work_left")["J2"] == 0


@pytest.mark.parametrize("product", [[], [{"after": ["J1"], "operations": [{"C": 1}]}]])
def test_a_coming_job_does_not_lag_behind_itself(product):
    scenario = shop("ABC", LONG_TAIL, [{"B": 4}], *product)
    assert starts_on_b(scenario, f"{PATIENT} + 100 * sibling_lag") == {"J1": 1, "J2": 2}
