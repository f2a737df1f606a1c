"""Our costs and optima beside those of PyJobShop, which shares no code with this project."""

import numpy as np
import pytest
from pyjobshop import Model

import dsevolve
from selector.policy import play, with_fallback
from sim.model.objective import OBJECTIVES
from sim.planning.cpsat import solved_sequence
from tests.searching import BUDGET, count_work
from tests.shops import shop

WEIGHTS = {
    "makespan": "weight_makespan",
    "tardiness": "weight_total_tardiness",
    "flow_time": "weight_total_flow_time",
}
pytestmark = pytest.mark.parametrize("objective", OBJECTIVES)


def drawn_shop(seed, jobs, latest_arrival=0):
    """Three machines, and whole numbers throughout, as PyJobShop needs."""
    rng = np.random.default_rng(seed)

    def job():
        options = (rng.permutation(list("ABC"))[: rng.integers(1, 3)] for _ in range(3))
        return {
            "operations": [{str(m): int(rng.integers(1, 10)) for m in each} for each in options],
            "arrival": int(rng.integers(latest_arrival + 1)),
            "not_before": int(rng.integers(6)),
            "due": int(rng.integers(8, 25)),
            "weight": int(rng.choice([1, 2, 4])),
        }

    return shop("ABC", *(job() for _ in range(jobs)))


def with_setups(scenario, seed):
    rng, data = np.random.default_rng(seed), scenario.model_dump()
    for job in data["jobs"]:
        for operation in job["operations"]:
            operation["setup"] = int(rng.choice([0, 2, 7]))
    return dsevolve.Scenario.model_validate(data)


def least_cost(scenario, objective, schedule=None):
    """By PyJobShop. Given a schedule, it may only put each operation where that has it."""
    model = Model()
    machines = {machine.id: model.add_machine() for machine in scenario.machines}
    placed = {(each.job, each.index): each for each in schedule.operations} if schedule else {}
    for job in scenario.jobs:
        release, before = int(max(job.arrival, job.not_before)), None
        theirs = model.add_job(int(job.weight), release, due_date=int(job.due))
        for index, operation in enumerate(job.operations):
            ours = placed.get((job.id, index))
            start_limits = (int(ours.start), int(ours.start)) if ours else ()
            task = model.add_task(theirs, *start_limits)
            for machine in [ours.machine] if ours else operation.times:
                # Its own setup times may run before the job is ready, which ours may not.
                held = operation.setup + operation.times[machine]
                model.add_mode(task, machines[machine], int(held))
            if before:
                model.add_end_before_start(before, task)
            before = task
    model.set_objective(**{WEIGHTS[objective]: 1})
    result = model.solve(display=False, num_workers=1)
    assert result.status.value == "Optimal"
    return result.objective


@pytest.mark.parametrize(("seed", "setups"), [*((seed, False) for seed in range(3)), (1, True)])
def test_it_finds_our_schedules_feasible_and_costs_them_as_we_do(
    monkeypatch, objective, seed, setups
):
    count_work(monkeypatch)
    scenario = drawn_shop(seed, jobs=8, latest_arrival=15)
    scenario = with_setups(scenario, seed) if setups else scenario
    schedule = dsevolve.run(scenario, "WMDD", budget=BUDGET if seed else 0, objective=objective)
    assert schedule.cost == least_cost(scenario, objective, schedule) > 0


@pytest.mark.parametrize(("seed", "setups"), [*((seed, False) for seed in range(4)), (0, True)])
def test_the_search_and_the_cpsat_peer_reach_its_optima(monkeypatch, objective, seed, setups):
    count_work(monkeypatch, moves=80_000)
    scenario = drawn_shop(seed, jobs=5)
    scenario = with_setups(scenario, seed) if setups else scenario
    searched = dsevolve.run(scenario, "FIFO", budget=BUDGET, objective=objective)
    policy = with_fallback("SPT", "min_pt")
    solved = play(scenario, policy, BUDGET, solved_sequence, OBJECTIVES[objective])
    assert searched.cost == solved.cost == least_cost(scenario, objective)
