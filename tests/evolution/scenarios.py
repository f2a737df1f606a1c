"""Dynamic scenarios that are quick to roll out, and still tell rules apart."""

from functools import cache

from sim.generation.splits import Splits
from sim.generation.synthetic import synthetic_skeletons
from sim.model.objective import MAKESPAN


@cache
def small_scenarios(count, objective=MAKESPAN, jobs=4):
    shops = [
        each.model_copy(update={"jobs": each.jobs[:jobs]}) for each in synthetic_skeletons()[:2]
    ]
    splits = Splits(shops)
    return [splits.scenario("train", index, objective=objective) for index in range(count)]
