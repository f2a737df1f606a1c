"""A plant's twin: what it draws from, what it never sees, and the awkward plants that it takes."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from sim.errors import InputError
from sim.kernel import Ledger
from sim.model.objective import ON_TIME
from sim.twin import PlantRecord, Twin, begun, is_plant, likeness
from sim.twin.portrait import portrait
from tests.plants import stream, with_other_weeks
from tests.shops import shop

DAY, WEEK = 24, 168
STEEL = [{"id": "steel", "stock": 3, "receipts": [{"time": 400, "quantity": 5}]}]


def twin_of(plant):
    """By way of JSON, as a task gets it."""
    stored = PlantRecord.of(plant).model_dump_json(exclude_defaults=True)
    return Twin(PlantRecord.model_validate_json(stored), "due_in")


def finished(twin, seed):
    run = begun(twin.draw(np.random.default_rng(seed), name="run"))
    assert run.finish(twin.rule) and not len(run.short_jobs())
    return run


def new_orders(twin, runs=12):
    """The mean hours between them, and from their arrival to their due date."""
    gaps, leads = [], []
    for seed in range(runs):
        start = twin.draw(np.random.default_rng(seed), name="run").origin
        jobs = Ledger(start)
        new = jobs.arrivals > start.now
        gaps.append((twin.end_from(start.now) - start.now) / new.sum())
        leads.append((jobs.dues - jobs.arrivals)[new].mean())
    return np.mean(gaps), np.mean(leads)


def of_steel(_number, job):
    return {"operations": [job["operations"][0] | {"uses": {"steel": 1}}, *job["operations"][1:]]}


def overrunning(_number, job):
    steps = job["operations"]
    return {
        "operations": [s | {"actual": {m: 1.3 * t for m, t in s["times"].items()}} for s in steps]
    }


def test_a_plant_has_work_and_a_clock_or_due_dates():
    assert is_plant(stream(1)) and is_plant(stream(1, clock=None))
    assert not is_plant(stream(0)) and not is_plant(shop("A", [{"A": 1}]))


@pytest.mark.parametrize(
    ("plant", "held_out"),
    [(stream(30), None), (stream(60), 1 / 3), (stream(80, gap=DAY), 14 * DAY)],
    ids=("too few orders", "a third", "two weeks"),
)
def test_the_last_of_a_history_is_held_out(plant, held_out):
    record, last = PlantRecord.of(plant), plant.jobs[-1].arrival
    hours = 0 if held_out is None else held_out * (last if held_out < 1 else 1)
    assert record.cut == pytest.approx(last - hours)
    assert Twin(record, "pt").has_real_weeks == bool(held_out)


def test_new_orders_come_and_fall_due_as_the_plants_did():
    assert new_orders(twin_of(stream(600, gap=4, lead=14))) == pytest.approx((4, 14), rel=0.1)


def test_a_plant_that_says_how_many_orders_it_expects_gets_those_in_runs_of_the_usual_size():
    twin = twin_of(stream(orders_per_week=2))
    assert new_orders(twin)[0] == pytest.approx(WEEK / 2, rel=0.2)
    assert len(finished(twin, 0).job_ends()) > 200
    assert (
        twin_of(stream(orders_per_week=0)).draw(np.random.default_rng(0), name="").order_count == 0
    )


def test_what_is_older_than_the_memory_is_forgotten_and_has_used_its_material():
    def each(number, job):
        return of_steel(number, job) | {"due": job["arrival"] + (500 if number < 100 else 10)}

    plant = stream(300, gap=DAY, each=each, materials=[{"id": "steel", "stock": 300}])
    twin = twin_of(plant)
    kept = twin.record.scenario
    assert 100 < len(kept.jobs) < 140 and kept.materials[0].stock == len(kept.jobs)
    assert new_orders(twin)[1] == pytest.approx(10)


def test_work_strays_in_a_twin_only_if_it_has_in_the_plant():
    assert twin_of(stream()).hazards is None
    assert twin_of(stream(300, each=overrunning)).hazards.pace == pytest.approx(1.3, abs=0.02)


def test_a_book_that_was_entered_order_by_order_is_no_flood_of_orders():
    twin = twin_of(stream(40, gap=1 / 3600))
    assert not twin.has_real_weeks and new_orders(twin)[0] > 3


def test_nothing_after_the_cut_reaches_a_run_or_the_portrait_and_all_of_it_reaches_a_replay():
    plant = stream(each=of_steel, materials=STEEL)
    one = twin_of(plant)
    other = twin_of(with_other_weeks(plant, one.record.cut))
    assert one.scenario == other.scenario
    assert np.array_equal(finished(one, 0).job_ends(), finished(other, 0).job_ends())
    assert portrait(one, ON_TIME) == portrait(other, ON_TIME)
    replays = [begun(twin.replay(0)) for twin in (one, other)]
    assert all(run.now <= one.record.cut and run.finish(one.rule) for run in replays)
    assert np.array_equal(Ledger(replays[0]).arrivals, [job.arrival for job in plant.jobs])
    assert replays[1].makespan > 2 * replays[0].makespan


def test_a_record_has_no_customer_and_a_portrait_no_name():
    twin = twin_of(stream(each=lambda *_: {"details": {"Customer": "Acme"}}))
    assert "Acme" not in twin.record.model_dump_json()
    told = portrait(twin, ON_TIME)
    assert "3 machines" in told and not any(name in told for name in ("M1", "order 1", "works"))


def test_the_real_load_is_that_of_the_orders_that_were_not_cancelled():
    plant = stream(200, each=lambda n, job: {"cancelled": job["arrival"]} if n % 2 else {})
    ordered = [job for job in plant.jobs if job.arrival and job.cancelled is None]
    work = max(
        sum(step.times.get(machine.id, 0) for job in ordered for step in job.operations)
        for machine in plant.machines
    )
    load, *_ = likeness(twin_of(plant))
    assert load.real == pytest.approx(100 * work / plant.jobs[-1].arrival)
    assert load.low < load.real < load.high


def test_threads_that_share_a_new_twin_draw_what_one_alone_does():
    plant = stream(each=overrunning)
    alone, shared = twin_of(plant), twin_of(plant)
    with ThreadPoolExecutor(8) as threads:
        costs = list(threads.map(lambda seed: finished(shared, seed).costs, [*range(8)] * 2))
    assert costs == [finished(alone, seed).costs for seed in range(8)] * 2


def assembled(number, _job):
    parts = [f"order {number - 1}", f"order {number - 2}"] if number % 3 == 2 else []
    return {"arrival": number // 3 * 12, "due": number // 3 * 12 + 20, "after": parts}


def under_way(number, job):
    (machine,) = job["operations"][1]["times"]
    return {0: {"done": 1, "running": {"machine": machine, "left": 1}}, 1: {"done": 3}}.get(number)


AWKWARD = {
    "one order": stream(1),
    "no clock": stream(clock=None),
    "one instant": stream(40, each=lambda *_: {"arrival": 50, "due": 90}),
    "assemblies": stream(each=assembled),
    "under way": stream(5, each=under_way),
    "held": stream(each=lambda _, job: {"not_before": job["arrival"] + 30}),
    "all cancelled": stream(each=lambda _, job: {"cancelled": job["arrival"] + 3}),
    "no operations": stream(each=lambda n, _: {"operations": []} if n % 2 else {}),
    "short of steel": stream(each=of_steel, materials=STEEL),
    "no more orders": stream(5, orders_per_week=0),
    "never late": stream(lead=1e4),
    "after a long pause": stream(
        41, each=lambda n, _: {"arrival": 9e3, "due": 9e3} if n == 40 else {}
    ),
}


@pytest.mark.parametrize("plant", AWKWARD.values(), ids=AWKWARD)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_an_awkward_plant_has_runs_that_end_and_figures_that_are_finite(plant):
    twin = twin_of(plant)
    assert np.isfinite(ON_TIME.cost(finished(twin, 0).costs))
    assert np.isfinite([(m.real or 0, m.low, m.high) for m in likeness(twin)]).all()
    assert "nan" not in portrait(twin, ON_TIME)


def test_a_book_in_which_nothing_takes_any_time_is_refused():
    with pytest.raises(InputError, match="it has no work"):
        finished(twin_of(shop("A", {"due": 1, "operations": [{"A": 0}]})), 0)
