"""Waits, and jobs that come after others, against schedules worked out by hand."""

import json

import pytest

import dsevolve
from benchmarks.assembly import OPTIMA
from sim.model.objective import OBJECTIVES
from tests.shops import placed, problems_if_moved, pump_shop, shop
from tests.terminals import terminals_at_the_start


def step(wait=0, **times):
    return {"times": times, "wait": wait}


def after(leaders, *operations, **fields):
    return {"after": leaders.split(), "operations": list(operations), **fields}


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_the_pump_ends_at_105(objective):
    schedule = dsevolve.run(pump_shop(), objective=objective)
    assert (schedule.makespan, schedule.lower_bound) == (105, 105)
    assert [(o.start, o.end) for o in schedule.operations] == [(0, 30), (30, 65), (90, 105)]


def test_a_wait_runs_through_closed_time_and_holds_no_machine():
    scenario = shop([{"id": "A", "closed": [[20, 30]]}], [step(25, A=10), step(A=5)], [step(A=8)])
    assert placed(scenario, "-work_left") == [("A", 0, 10), ("A", 35, 40), ("A", 10, 18)]


def test_a_last_wait_delays_only_the_jobs_after_it():
    first = {"due": 10, "operations": [step(50, A=10)]}
    alone = dsevolve.run(shop("A", first), "FIFO")
    assert (alone.makespan, alone.lower_bound, alone.late_jobs) == (10, 10, [])
    followed = shop("A", first, after("J1", step(A=1)), after("J1", step(A=2), arrival=30))
    assert placed(followed, "SPT") == [("A", 0, 10), ("A", 60, 61), ("A", 61, 63)]


def test_a_job_without_operations_hands_on_its_leaders_end_and_its_own_release():
    jobs = [step(5, A=10)], after("J1"), after("J2", step(A=1))
    assert placed(shop("A", *jobs), "FIFO")[-1] == ("A", 15, 16)
    later = after("J1", not_before=40)
    assert placed(shop("A", jobs[0], later, jobs[2]), "FIFO")[-1] == ("A", 40, 41)


def test_a_running_part_keeps_its_wait_and_a_finished_one_has_none():
    running = {"running": {"machine": "A", "left": 4}, "operations": [step(6, A=10)]}
    done = {"done": 1, "operations": [step(99, A=10)]}
    assert placed(shop("A", running, done, after("J1 J2", step(A=1))), "FIFO")[-1] == ("A", 10, 11)


def test_a_cancellation_reaches_every_job_after_it_with_a_note(tmp_path, caplog):
    part = {"cancelled": 5, "operations": [step(A=10)]}
    scenario = shop("A", part, after("J1", step(A=1)), after("J2", step(A=1)), [step(A=20)])
    (path := tmp_path / "shop.json").write_text(scenario.model_dump_json())
    schedule = dsevolve.run(dsevolve.load(path), "FIFO")
    assert [entry.job for entry in schedule.operations] == ["J1", "J4"]
    assert dsevolve.check(scenario, schedule) == []
    assert 'Jobs "J2", "J3" are cancelled too' in caplog.text


def test_what_a_part_sees_of_its_product():
    scenario = shop(
        "A",
        [step(3, A=10), step(7, A=20)],
        {"weight": 6, "due": 25, "operations": [step(A=4)]},
        after("J1 J2", step(2, A=5), step(A=1), due=100, weight=4),
        {"operations": [step(A=9)]},
    )
    value = terminals_at_the_start(scenario)
    assert value("work_left") == {"J1": 36, "J2": 10, "J4": 9}
    assert value("path_left") == {"J1": 48, "J2": 12, "J4": 9}
    assert value("product_work") == {"J1": 40, "J2": 40, "J4": 9}
    assert value("sibling_lag") == {"J1": 0, "J2": 36, "J4": 0}
    assert value("due_in") == {"J1": 100, "J2": 25, "J4": 1e9}
    assert value("inherited_due_in") == {"J1": 85, "J2": 92, "J4": 1e9}
    assert value("slack") == {"J1": 52, "J2": 21, "J4": 1e9}
    assert value("inherited_weight") == {"J1": 4, "J2": 4, "J4": 0}
    assert value("weight") == {"J1": 4, "J2": 6, "J4": 1}


def test_a_part_inherits_nothing_before_its_product_is_ordered_or_after_it_is_cancelled():
    def order(**product):
        jobs = [step(A=5)], [step(A=5)], [step(A=5)], after("J3", step(A=1), due=9, **product)
        schedule = dsevolve.run(shop("A", *jobs), "EDD")
        return [entry.job for entry in sorted(schedule.operations, key=lambda entry: entry.start)]

    assert order() == ["J3", "J4", "J1", "J2"]
    assert order(arrival=2) == ["J1", "J3", "J4", "J2"]
    assert order(arrival=2, cancelled=4) == ["J1", "J2", "J3"]


@pytest.mark.parametrize(
    ("moves", "complaint"),
    [
        ({1: (12, 17), 2: (30, 31)}, "before the wait after the previous one ends at 13"),
        ({2: (21, 22)}, 'comes after job "J1", which with its wait ends at 22'),
    ],
)
def test_the_checker_names_a_wait_or_a_link_that_is_broken(moves, complaint):
    scenario = shop("AB", [step(3, A=10), step(4, A=5)], after("J1", step(B=1)))
    (problem,) = problems_if_moved(scenario, moves)
    assert complaint in problem


@pytest.mark.parametrize(
    ("jobs", "complaint"),
    [
        ([after("J2"), after("J3"), after("J1")], r'cycle.*"J\d" after "J\d" after "J\d" after'),
        ([after("J1")], 'cycle, so none can start: "J1" after "J1"'),
        ([after("J22"), []], 'unknown job, "J22". Did you mean "J2"'),
        ([after("J2"), {"arrival": 5, "operations": []}], "would be known before it"),
        ([after("J2", step(A=1), done=1), [step(A=1)]], "is in progress while that job has work"),
        ([[step(-1, A=1)]], "wait"),
        ([{"after": "J2", "operations": []}, []], "after.*list"),
    ],
)
def test_links_that_cannot_be_kept_are_refused(tmp_path, jobs, complaint):
    jobs = [job if isinstance(job, dict) else {"operations": job} for job in jobs]
    numbered = [job | {"id": f"J{number}"} for number, job in enumerate(jobs, start=1)]
    (path := tmp_path / "shop.json").write_text(
        json.dumps({"machines": [{"id": "A"}], "jobs": numbered})
    )
    with pytest.raises(dsevolve.InputError, match=complaint):
        dsevolve.load(path)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_a_chain_of_ten_thousand_jobs_loads_and_runs(tmp_path, objective):
    count = 10_000
    # Listed last to first, so that nothing can rely on the order of the file.
    jobs = [
        after(f"J{n - 1}" * (n > 1), step(1, A=2, B=3), id=f"J{n}", due=3 * n - 1)
        for n in range(count, 0, -1)
    ]
    (path := tmp_path / "chain.json").write_text(
        json.dumps({"machines": [{"id": "A"}, {"id": "B"}], "jobs": jobs})
    )
    schedule = dsevolve.run(scenario := dsevolve.load(path), objective=objective)
    assert schedule.lower_bound == 3 * count - 1 <= schedule.makespan < 4 * count
    assert dsevolve.check(scenario, schedule) == []


def test_birgins_shops_are_scheduled_and_never_below_their_optima(public_data):
    for name, optimum in OPTIMA.items():
        scenario = dsevolve.load(public_data / "assembly" / f"{name}.txt")
        schedule = dsevolve.run(scenario)
        assert dsevolve.check(scenario, schedule) == []
        assert schedule.lower_bound <= optimum <= schedule.makespan
