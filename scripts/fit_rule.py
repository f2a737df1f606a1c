"""Fit a rule's constants to some kinds of shop, prune it, and print it.

This is how the rules of `evolution/fitted_rules` are made. It draws far more shops of a kind than a
build has. Give it every term that might help, and it drops those that do not.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from evolution.briefs import brief_for
from evolution.evaluator import Evaluator
from evolution.pruning import pruned
from evolution.terms import join, split
from plant_tables.folders import read_skeletons
from sim.generation import plants
from sim.generation.due_dates import dated_by_opening_jobs, training_terms
from sim.generation.generator import Skeleton, generate, static
from sim.generation.job_shops import job_shop
from sim.generation.lines import line_book, line_stream
from sim.generation.projects import project_shop
from sim.generation.splits import Splits
from sim.generation.streams import training_stream
from sim.generation.varied import varied_scenario, varied_shop
from sim.generation.workshops import any_workshop, as_workshop, full_workshop
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective
from sim.model.scenario import Scenario
from sim.rules.compiler import compile_rules
from sim.rules.language import Rule, parse, with_constants

Draw = Callable[[Scenario, np.random.Generator], Scenario]

_SEED = 3  # Builds and benchmarks draw from other streams.
# How far samples lie from the centre, in proportion to each constant, and the share of that which
# the first step takes. Steps shrink to nothing.
SPREAD, FIRST_STEP = 0.25, 0.15
SCENARIOS_A_STEP, PAIRS_A_SCENARIO = 10, 2
# A pair's difference is a share of its own cost, or of this much of the scale if that is more. Past
# the largest it counts for no more.
LEAST_COST, LARGEST_DIFFERENCE = 0.15, 0.3
HELD_BACK_ONE_IN, MOST_JUDGES = 4, 300
CROWDED_FROM = 110  # Jobs.
LINE_OPERATIONS = 24_000  # More than in a build, so that a line has time to settle.


def _job_shop(chances: tuple[float, ...], most_machines: int) -> Draw:
    def draw(shop: Scenario, rng: np.random.Generator) -> Scenario:
        machines = int(rng.integers(5, most_machines, endpoint=True))
        jobs, choice = round(machines * 3 ** rng.random()), float(rng.choice(chances))
        return job_shop(rng, name=shop.name, jobs=jobs, machines=machines, choice=choice)

    return draw


def _plant(kind: str | None) -> Draw:
    return lambda shop, rng: plants.training_plant(rng, name=shop.name, kind=kind, long=True)


def _dynamic(shop: Scenario, rng: np.random.Generator) -> Scenario:
    return generate(Skeleton(shop), rng, name=shop.name)


def _crowded(_shop: Scenario, rng: np.random.Generator) -> Scenario:
    """A large burst. A sum of costs is decided by these, and few of the dynamic kind are such."""
    while True:
        scenario = _dynamic(varied_shop(rng, name="shop"), rng)
        if len(scenario.jobs) >= CROWDED_FROM:
            return scenario


KINDS: dict[str, Draw] = {
    "static": lambda shop, rng: static(Skeleton(shop), rng, name=shop.name),
    "dynamic": _dynamic,
    "crowded": _crowded,
    "job-shops": _job_shop((0,), 20),
    "few-choices": _job_shop((0.02, 0.1, 0.2), 15),
    "equal-times": _job_shop((0.5, 0.5, 0.8), 15),
    "projects": lambda shop, rng: project_shop(rng, name=shop.name),
    "workshops": lambda shop, rng: _dynamic(as_workshop(shop, any_workshop(rng), rng), rng),
    "full-workshops": lambda shop, rng: _dynamic(as_workshop(shop, full_workshop(rng), rng), rng),
    "streams": lambda shop, rng: training_stream(rng, name=shop.name),
    "varied": lambda shop, rng: varied_scenario(rng, name=shop.name),
    "plants": _plant(None),
    **{kind: _plant(kind) for kind in plants.KINDS},
    "metal": lambda shop, rng: plants.training_plant(rng, name=shop.name, kind=plants.METAL),
    "metal-books": lambda shop, rng: plants.training_book(rng, name=shop.name, kind=plants.METAL),
    "lines": lambda shop, rng: line_stream(rng, name=shop.name, operations=LINE_OPERATIONS),
    "line-books": lambda shop, rng: line_book(rng, name=shop.name),
}


def scenarios_of(
    kinds: list[str], count: int, skeletons: Path | None, objective: Objective
) -> list[Scenario]:
    """The kinds in turn. A quarter grow from the training skeletons, the rest from new shops."""
    training, found = Splits(read_skeletons(skeletons)).skeletons["train"], []
    for index in range(count):
        rng = np.random.default_rng([_SEED, index])
        shop = training[rng.integers(len(training))].scenario
        if rng.random() >= 0.25:
            shop = varied_shop(rng, name="shop")
        scenario = KINDS[kinds[index % len(kinds)]](shop, rng)
        if objective.is_sum and not scenario.has_due_dates:
            scenario = dated_by_opening_jobs(scenario, training_terms(rng), rng)
        found.append(scenario)
    return found


def fitted(rule: Rule, evaluator: Evaluator, steps: int, rng: np.random.Generator) -> Rule:
    """The rule after so many steps down a slope that mirrored samples estimate.

    Each scenario gets samples of its own, which tells more than the same samples on all.
    """
    centre, (compiled,) = np.array(rule.constants), compile_rules([rule])
    movable = centre != 0  # A 0 is a floor, such as that of `max(0, slack)`.
    momentum = np.zeros_like(centre)
    for step in range(steps):
        spread = SPREAD * np.maximum(np.abs(centre), np.median(np.abs(centre)) / 2) * movable
        slope = np.zeros_like(centre)
        for scenario in rng.integers(len(evaluator.origins), size=(SCENARIOS_A_STEP, 1)):
            moves = rng.normal(size=(PAIRS_A_SCENARIO, len(centre)))
            samples = [replace(compiled, constants=centre + spread * m) for m in (*moves, *-moves)]
            up, down = evaluator.ratios(scenario, samples).reshape(2, -1)
            gaps = np.nan_to_num((up - down) / np.maximum((up + down) / 2, LEAST_COST))
            slope += gaps.clip(-LARGEST_DIFFERENCE, LARGEST_DIFFERENCE) @ moves
        momentum = 0.7 * momentum + 0.3 * slope / (np.sqrt(np.mean(slope**2)) or 1.0)
        centre = centre - FIRST_STEP * (1 - step / steps) * spread * momentum
    return parse(join(split(with_constants(rule, centre.tolist()))))


def main() -> None:
    """Print each stage's mean cost on shops that were held back, and then the best stage."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rule", type=parse, help="a weighted sum of terms")
    parser.add_argument("kinds", nargs="+", choices=KINDS)
    parser.add_argument("--objective", choices=OBJECTIVES, default=MAKESPAN.name)
    parser.add_argument("--skeletons", type=Path, help="the folder of MK01-15")
    parser.add_argument("--shops", type=int, default=2000)
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument(
        "--judges", type=int, default=MOST_JUDGES, help="shops to prune on; with 0, no term goes"
    )
    arguments = parser.parse_args()
    objective, rng = OBJECTIVES[arguments.objective], np.random.default_rng(_SEED)
    shops = scenarios_of(arguments.kinds, arguments.shops, arguments.skeletons, objective)
    few = len(shops) // HELD_BACK_ONE_IN
    held_back, seen = (Evaluator(part, objective=objective) for part in (shops[:few], shops[few:]))

    stages = {"given": arguments.rule}
    stages["fitted"] = fitted(stages["given"], seen, arguments.steps, rng)
    if len(judges := np.arange(min(arguments.judges, len(seen.origins)))):
        stages["pruned"] = pruned(stages["fitted"], seen, judges)
        stages["fitted again"] = fitted(stages["pruned"], seen, arguments.steps // 3, rng)
    costs = held_back.fitness_on(np.arange(few), compile_rules(list(stages.values())))
    for stage, cost in zip(stages, costs, strict=True):
        print(f"{stage:>12}: {cost:.4f}")
    price = brief_for(objective).term_price
    priced = costs + price * np.array([len(split(rule.text)) for rule in stages.values()])
    print(list(stages.values())[np.argmin(priced)].text)


if __name__ == "__main__":
    main()
