"""Training on metal shops and re-entrant lines."""

from collections import Counter

import numpy as np
import pytest

import dsevolve
from evolution.evaluator import Evaluator
from evolution.niches import kinds_of_shop
from evolution.settings import Variant
from plant_tables.folders import read_skeletons
from selector.fingerprint import CONSTRAINTS, feature_names, fingerprint
from selector.samples import Sample
from selector.settings import TrainingSettings
from selector.training import train
from sim.generation.lines import MEAN_GAP, any_line, line_book, line_stream
from sim.generation.plants import METAL, plant_book
from sim.generation.splits import Splits
from sim.kernel import Simulation
from sim.model.objective import MAKESPAN, OBJECTIVES, TARDINESS
from sim.model.scenario import Scenario
from tests.shops import ROOT, pump_shop


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=list(OBJECTIVES))
def test_training_has_a_metal_shop_and_a_line_among_its_first_scenarios(objective):
    splits, first = Splits(read_skeletons(None), varied=True), 8 if objective.is_sum else 19
    metal, line = (
        splits.scenario("train", index, objective=objective)
        for index in (first, 10 if objective.is_sum else 20)
    )
    steps = [step for job in metal.jobs for step in job.operations]
    assert all(
        any(getattr(s, trait) for s in steps) for trait in ("send_ahead", "unbroken", "uses")
    )
    assert any(machine.outside for machine in metal.machines)
    assert any(machine.batch_capacity for machine in line.machines)
    assert any(machine.changeover for machine in line.machines)
    assert (line.order_count > 0) == objective.is_sum
    assert {"fill", "material_in"} <= {*Variant().terminal_names([], objective, varied=True)}


@pytest.mark.parametrize("seed", range(10))
def test_a_line_is_highly_loaded_but_can_keep_up(seed):
    line, needed = any_line(np.random.default_rng(seed)), Counter()
    capacities = {machine.id: machine.batch_capacity or 1 for machine in line.machines}
    for route, share in zip(line.routes, line.mix, strict=True):
        for step in route:
            for machine, time in step.times.items():
                needed[machine] += share * time / len(step.times) / capacities[machine]
    assert 0.65 < max(needed.values()) / MEAN_GAP < 0.99


def test_a_line_is_a_valid_scenario_whose_lots_come_back_to_its_tools():
    line = line_stream(np.random.default_rng(0), name="line", operations=400)
    assert Scenario.model_validate_json(line.model_dump_json()) == line
    visits = [min(step.times) for step in line.jobs[-1].operations]
    assert len(set(visits)) < len(visits)


def test_the_fingerprint_of_constraints():
    def features(name):
        scenario = dsevolve.load(ROOT / "examples" / "constraints" / f"{name}.json")
        values = fingerprint(Simulation.begin(scenario).forecast(), MAKESPAN)
        named = dict(zip(feature_names(MAKESPAN), values, strict=True))
        return {name for name in CONSTRAINTS if named[name]} - {"route_length"}

    assert features("waits") == set()
    assert features("loads") == {"loads", "special_steps"}
    assert features("outside") == {"outside"}
    assert features("materials") == {"special_steps", "shortage"}


def test_metal_shops_and_lines_are_niches_of_their_own():
    line = line_book(np.random.default_rng(0), name="line")
    shops = [plant_book("train", 0, METAL), line, plant_book("train", 0), pump_shop()]
    kinds = kinds_of_shop(Evaluator(shops, objective=MAKESPAN))
    assert sorted(kind.tolist() for kind in kinds) == [[0], [1], [2], [3]]


def test_a_line_rule_leaves_the_scores_of_other_shops_as_they_were():
    line = line_book(np.random.default_rng(0), name="line")
    shops = [line, plant_book("train", 0, METAL), pump_shop()]
    prints = [fingerprint(Simulation.begin(each).forecast(), TARDINESS) for each in shops]
    costs = np.array([[9, 8], [1, 90], [1, 90]], np.float32)
    samples = [
        Sample("shop", "initial", 0.0, features, row, row, scale=1.0)
        for features, row in zip(prints, costs, strict=True)
    ]
    plain, kept = (
        train(samples, samples, TrainingSettings(epochs=1, line_rule=wanted), seed=0).weights
        for wanted in (False, True)
    )
    assert [each.scores(prints[0], "order").argmin() for each in (plain, kept)] == [0, 1]
    for features in prints[1:]:
        assert kept.scores(features, "order") == pytest.approx(plain.scores(features, "order"))


@pytest.mark.parametrize("objective", ["on_time", "tardiness", "flow_time"])
@pytest.mark.parametrize("lots", [1, 50])
def test_a_shipped_selector_fills_loads_however_empty_a_line_is(objective, lots):
    line = line_book(np.random.default_rng(1), name="line")
    emptier = line.model_copy(update={"jobs": line.jobs[-lots:]})
    (text,) = dsevolve.run(emptier, top_k=1, objective=objective).rules.values()
    assert "log2(fill)" in text
