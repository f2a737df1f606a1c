"""An endless variety of shops to train on, so that nothing is learnt of a few skeletons alone."""

import numpy as np

from sim.generation.conditions import Conditions, under_conditions
from sim.generation.due_dates import training_terms, with_due_dates
from sim.generation.generator import Skeleton, generate, static
from sim.generation.job_shops import any_job_shop
from sim.generation.lines import line_book, line_stream
from sim.generation.plants import METAL, training_book, training_plant
from sim.generation.projects import project_shop
from sim.generation.streams import training_stream
from sim.generation.synthetic import Shape, synthetic_skeleton
from sim.generation.workshops import any_workshop, as_workshop
from sim.model.objective import MAKESPAN, Objective
from sim.model.scenario import Scenario

# The chance of each trait.
CHANGEOVERS, SHIFTS, WORKSHOP, EQUAL_TIMES, STATIC = 0.25, 0.15, 0.35, 0.2, 0.3
# Where due dates count, so many scenarios are plants.
PLANTS = 0.75
# For a sum over jobs, so many others are streams instead, and fewer of the rest are static.
STREAMS, STATIC_WITH_DUE_DATES = 0.3, 0.15
# For makespan, so many are shops of a few large products instead.
PROJECTS = 0.12
# So many of the rest are job shops, which are all static.
JOB_SHOPS, JOB_SHOPS_WITH_DUE_DATES = 0.3, 0.08
# In so many of a split's varied scenarios, one is a metal shop and one a line.
CYCLE_FOR_SUMS, CYCLE_FOR_MAKESPAN = 7, 14
_TIMES = ((1, 6), (1, 9), (1, 19), (5, 9), (5, 19), (10, 29), (1, 99))


def scenario_in_turn(
    turn: int, rng: np.random.Generator, *, name: str, objective: Objective = MAKESPAN
) -> Scenario:
    """A `varied_scenario`, but for the last two turns of each cycle: a metal shop, and a line.

    Those two have the constraints that no other kind has. Taking turns, they are sure of their
    share among the few scenarios of a build. For makespan they are books.
    """
    cycle = CYCLE_FOR_SUMS if objective.is_sum else CYCLE_FOR_MAKESPAN
    if turn % cycle == cycle - 2:
        return (training_plant if objective.is_sum else training_book)(rng, name=name, kind=METAL)
    if turn % cycle == cycle - 1:
        return (line_stream if objective.is_sum else line_book)(rng, name=name)
    return varied_scenario(rng, name=name, objective=objective)


def varied_scenario(
    rng: np.random.Generator, *, name: str, objective: Objective = MAKESPAN
) -> Scenario:
    """A scenario of a shop of its own. Some have no events, as a file that is scheduled once."""
    if objective.reads_due_dates and rng.random() < PLANTS:
        return training_plant(rng, name=name, long=objective.tariff.fee > 0)
    if objective.is_sum and rng.random() < STREAMS:
        return training_stream(rng, name=name)
    if not objective.is_sum and rng.random() < PROJECTS:
        return project_shop(rng, name=name)
    if rng.random() < (JOB_SHOPS_WITH_DUE_DATES if objective.is_sum else JOB_SHOPS):
        shop = any_job_shop(rng, name=name)
        if not objective.is_sum:
            return shop
        return with_due_dates(shop, Skeleton(shop), training_terms(rng), rng)
    shop = varied_shop(rng, name=name)
    if rng.random() < WORKSHOP:
        shop = as_workshop(shop, any_workshop(rng), rng)
    changeovers, shifts = rng.random(2) < (CHANGEOVERS, SHIFTS)
    if changeovers or shifts:
        conditions = Conditions(
            families=int(rng.integers(3, 8)) if changeovers else 0,
            changeover=float(np.exp(rng.uniform(np.log(0.2), np.log(2)))) if changeovers else 0,
            table=bool(changeovers and rng.random() < 0.5),
            shifts=bool(shifts),
        )
        shop = under_conditions(shop, conditions, rng)
    is_static = rng.random() < (STATIC_WITH_DUE_DATES if objective.is_sum else STATIC)
    skeleton = Skeleton(shop)
    scenario = (static if is_static else generate)(skeleton, rng, name=name)
    if not objective.is_sum:
        return scenario
    return with_due_dates(scenario, skeleton, training_terms(rng), rng)


def varied_shop(rng: np.random.Generator, *, name: str) -> Scenario:
    """A plain flexible shop of Brandimarte's kind, to grow scenarios from."""
    return synthetic_skeleton(name, _shape(rng), seed=int(rng.integers(2**31)), draws=1)


def _shape(rng: np.random.Generator) -> Shape:
    machines, longest = int(rng.integers(4, 16)), int(rng.integers(5, 15))
    most_options = int(rng.integers(2, min(machines, 6), endpoint=True))
    return Shape(
        jobs=int(rng.integers(10, min(30, 220 // longest), endpoint=True)),
        machines=machines,
        operations=(int(rng.integers(longest // 2, longest, endpoint=True)), longest),
        mean_options=1 + (most_options - 1) * rng.uniform(0.2, 0.8),
        most_options=most_options,
        times=_TIMES[rng.integers(len(_TIMES))],
        kinds=int(rng.integers(15, 40)),
        unevenness=rng.uniform(0, 0.6),
        equal_times=bool(rng.random() < EQUAL_TIMES),
    )
