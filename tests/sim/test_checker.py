import pytest

from dsevolve import Schedule, check
from tests.shops import shop

SCENARIO = shop(
    [{"id": "A", "family": "steel", "changeover": 2}, {"id": "B", "closed": [[0, 1]]}],
    [{"times": {"A": 3}, "family": "brass"}, {"times": {"B": 2}, "actual": {"B": 4}}],
    {"arrival": 1, "not_before": 2, "operations": [{"A": 1, "B": 1}]},
    {"cancelled": 20, "operations": [{"A": 1}, {"A": 1}]},
    breakdowns=[{"machine": "B", "start": 6, "end": 8}],
)
GOOD = {("J1", 0): ("A", 0, 5), ("J1", 1): ("B", 5, 11), ("J2", 0): ("B", 2, 3)}


def problems(changes, *, makespan=None, repeat=False):
    operations = [
        {"job": job, "index": index, "machine": place[0], "start": place[1], "end": place[2]}
        for (job, index), place in (GOOD | changes).items()
        if place
    ]
    makespan = makespan or max(operation["end"] for operation in operations)
    return check(SCENARIO, Schedule(makespan=makespan, operations=operations + operations[:repeat]))


@pytest.mark.parametrize(
    "changes", [{}, {("J3", 0): ("A", 5, 6)}, {("J2", 0): ("B", 2.0000004, 3)}]
)
def test_a_feasible_schedule_passes(changes):
    assert problems(changes) == []


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({("J2", 0): None}, "is missing"),
        ({("J3", 1): ("A", 5, 6)}, "operation 0 is missing"),
        ({("J9", 0): ("A", 5, 6)}, "not in the scenario"),
        ({("J2", -1): ("A", 5, 6)}, "not in the scenario"),
        ({("J1", 1): ("A", 5, 9)}, "not eligible"),
        ({("J2", 0): ("A", 4, 5)}, "overlaps"),
        ({("J1", 1): ("B", 4, 10)}, "before the previous one ends"),
        ({("J2", 0): ("B", 1, 2)}, "not_before"),
        ({("J1", 1): ("B", 7, 12)}, "while the machine is down"),
        ({("J1", 1): ("B", 5, 9)}, "duration of 2, but needs 4"),
        ({("J1", 0): ("A", 0, 3)}, "duration of 3, but needs 5"),
        ({("J2", 0): ("B", 2, 4)}, "duration of 2, but needs 1"),
        ({("J3", 0): ("A", 20, 21)}, "cancelled at 20"),
    ],
)
def test_each_fault_is_found_and_nothing_else(changes, complaint):
    (problem,) = problems(changes)
    assert complaint in problem


def test_a_start_before_arrival_a_repeat_and_a_wrong_makespan_are_found():
    assert "arrival" in problems({("J2", 0): ("B", 0, 2)})[0]
    assert "more than once" in problems({}, repeat=True)[0]
    assert "makespan is given as 10" in problems({}, makespan=10)[0]
