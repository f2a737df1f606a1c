from collections import Counter

import numpy as np
import pytest

from selector.samples import label, label_again
from sim.generation.due_dates import Terms, with_due_dates
from sim.generation.generator import Skeleton
from sim.generation.splits import Splits
from sim.generation.streams import stream
from sim.generation.synthetic import synthetic_skeletons
from sim.kernel import Simulation
from sim.model.objective import TARDINESS
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tests.shops import shop


def test_a_due_date_is_the_arrival_the_work_and_a_share_of_the_backlog():
    # Each job adds 10 to the backlog: 20 at first, 20 - 15 + 10 at 15, and 0 + 10 at 100.
    skeleton = Skeleton(shop("A", [{"A": 10}], [{"A": 10}]))
    scenario = shop("A", *({"operations": [{"A": 10}], "arrival": t} for t in (0, 0, 15, 100)))
    terms = Terms(allowance=0.5, least_allowance=0.5)
    dated = with_due_dates(scenario, skeleton, terms, np.random.default_rng(0))
    assert [job.due for job in dated.jobs] == [20, 20, 15 + 10 + 7.5, 100 + 10 + 5]


def test_a_held_out_burst_is_the_scenario_for_makespan_with_weights_and_due_dates():
    splits, weights = Splits(synthetic_skeletons()), Counter()
    for index in range(8):
        dated = splits.scenario("test", index, objective=TARDINESS)
        plain = [job.model_copy(update={"due": None, "weight": 1.0}) for job in dated.jobs]
        assert plain == list(splits.scenario("test", index).jobs)
        assert all(job.due > job.arrival for job in dated.jobs)
        weights.update(job.weight for job in dated.jobs)
    shares = {weight: count / weights.total() for weight, count in weights.items()}
    assert shares == pytest.approx({1: 0.2, 2: 0.6, 4: 0.2}, abs=0.05)


def test_training_has_jobs_without_due_dates_rush_orders_streams_and_static_shops():
    splits = Splits(synthetic_skeletons(), varied=True)
    drawn = [splits.scenario("train", index, objective=TARDINESS) for index in range(45)]
    jobs = [job for scenario in drawn for job in scenario.jobs]
    assert all(scenario.has_due_dates for scenario in drawn)
    assert any(job.due is None for job in jobs) and any(job.weight >= 8 for job in jobs)
    assert min(s.order_count for s in drawn) == 0 and max(s.order_count for s in drawn) > 50


def test_a_plants_own_due_dates_and_weights_are_kept():
    own = shop("A", {"operations": [{"A": 10}], "due": 33, "weight": 7})
    jobs = Splits([own]).scenario("train", 0, objective=TARDINESS).jobs
    assert len(jobs) > 1
    assert [(job.due - job.arrival, job.weight) for job in jobs] == [pytest.approx((33, 7))] * len(
        jobs
    )


def test_a_stream_has_the_standard_proportions():
    jobs = stream(np.random.default_rng(0), name="s", jobs=1500, utilisation=0.85).jobs
    operations = [operation for job in jobs for operation in job.operations]
    assert (
        {len(job.operations) for job in jobs}
        == {len(o.times) for o in operations}
        == {*range(1, 11)}
    )
    assert all(len(set(operation.times.values())) == 1 for operation in operations)
    assert all(job.due - job.arrival == pytest.approx(75 * len(job.operations)) for job in jobs)
    work = sum(operation.mean_time for operation in operations)
    assert work / (10 * jobs[-1].arrival) == pytest.approx(0.85, abs=0.06)


def test_a_forecast_of_a_long_stream_holds_the_open_work_alone():
    scenario = stream(np.random.default_rng(0), name="s", jobs=600, utilisation=0.75)
    simulation, (rule,) = Simulation.begin(scenario), compile_rules([parse("regret + 9 * finish")])
    simulation.advance(rule, pause=False, started=1500)
    forecast = simulation.forecast()
    assert len(forecast.job_numbers) == forecast.observe().open_jobs < 30
    assert len(forecast.planned_times) < len(simulation.planned_times) / 20
    assert simulation.state.totals[0]["active"] < 150


def test_a_stream_is_sampled_at_a_few_orders_and_again_at_the_same():
    scenario = stream(np.random.default_rng(0), name="s", jobs=100, utilisation=0.9)
    rules = compile_rules([parse("pt"), parse("due_in")])
    samples = label(scenario, rules, np.random.default_rng(0), TARDINESS)
    again = label_again(scenario, samples, rules, TARDINESS)
    assert 3 <= len(samples) <= 5
    assert [s.costs.tolist() for s in again] == [s.costs.tolist() for s in samples]
