"""Training on shops with assemblies and pools, and selectors that were never trained on them."""

from dataclasses import replace

import numpy as np
import pytest

import dsevolve
from evolution.settings import Variant
from plant_tables.folders import read_skeletons
from rules_store import current
from selector.familiarity import Familiarity
from selector.fingerprint import feature_names, fingerprint
from selector.policy import SelectorPolicy, play
from selector.untrained import needs_workshop_rule
from sim.generation.splits import Splits
from sim.kernel import Simulation
from sim.model.objective import MAKESPAN, OBJECTIVES, TARDINESS
from sim.model.scenario import Job, Machine, Operation, Scenario
from tests.releases import small_release
from tests.shops import pump_shop, shop

each_objective = pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=list(OBJECTIVES))


@each_objective
def test_training_has_every_trait_and_its_scenarios_are_valid(objective):
    splits = Splits(read_skeletons(None), varied=True)
    scenarios = [splits.scenario("train", n, objective=objective) for n in range(30, 66) if n % 3]
    jobs = [job for scenario in scenarios for job in scenario.jobs]
    assert any(len(job.after) > 1 for job in jobs)
    assert any(operation.wait for job in jobs for operation in job.operations)
    assert {pool.setup_only for each in scenarios for pool in each.resources} == {True, False}
    crewed = next(each for each in scenarios if each.resources)
    assert Scenario.model_validate_json(crewed.model_dump_json()) == crewed


def test_a_plants_products_are_ordered_whole_and_only_they_get_due_dates():
    undated = [job.model_copy(update={"due": None}) for job in pump_shop().jobs]
    splits = Splits([pump_shop().model_copy(update={"jobs": tuple(undated)})])
    jobs = splits.scenario("test", 0, objective=TARDINESS).jobs
    for shaft, case, pump in zip(jobs[::3], jobs[1::3], jobs[2::3], strict=True):
        assert (pump.after, shaft.due, case.due) == ((shaft.id, case.id), None, None)
        assert pump.due >= shaft.arrival + 105


def test_a_search_gets_the_new_terminals_only_if_its_shops_have_what_they_describe():
    wanted = {"path_left", "sibling_lag", "inherited_due_in", "pool_load"}
    assert wanted <= {*Variant().terminal_names([pump_shop()], TARDINESS)}
    assert not wanted & {*Variant().terminal_names([shop("A", [{"A": 1}])], TARDINESS)}


def test_the_fingerprint_of_the_pump():
    values = fingerprint(Simulation.begin(pump_shop()).forecast(), TARDINESS)
    features = dict(zip(feature_names(TARDINESS), values, strict=True))
    found = [features[name] for name in ("assemblies", "waits", "pools")]
    assert found == pytest.approx([1 / 3, 60 / (60 + 80), 15 / (15 + 65)])


@each_objective
def test_a_selector_falls_back_on_the_rule_for_workshops_unless_it_has_met_them(home, objective):
    small_release(home, "pt", objective=objective)
    library, weights = current.RULES.selector(objective)
    count = len(feature_names(objective))

    def picked(scenario, mean):
        layer = np.zeros((len(weights.first_bias), count + weights.embedding.shape[1]))
        means, scales = np.full(count, mean), np.ones(count)
        own = replace(weights, feature_mean=means, feature_scale=scales, first_weight=layer)
        return play(scenario, SelectorPolicy(library, own, objective)).decisions[0].rule

    assert picked(pump_shop(), 0.0) == "workshop"
    assert picked(pump_shop(), 0.1) == picked(shop("A", [{"A": 1}]), 0.0) == library.ids[0]
    crowded = shop("A", *[[{"A": 1}]] * 9, {"after": ["J1"], "operations": [{"A": 1}]})
    assert (picked(crowded, 0.0) == "workshop") == objective.is_sum
    named = dsevolve.run(pump_shop(), "Workshop", objective=objective.name)
    assert "pool_wait" in named.rules["workshop"]


def test_the_guards_of_a_selector_that_knows_its_training(home):
    small_release(home, "pt", "pt + changeover")
    library, weights = current.RULES.selector(MAKESPAN)
    count = len(feature_names(MAKESPAN))
    layer = np.zeros((len(weights.first_bias), count + weights.embedding.shape[1]))
    blind_first = np.array([0.0, 9.0])
    weights = replace(
        weights,
        feature_mean=np.full(count, 0.1),
        feature_scale=np.ones(count),
        first_weight=layer,
        output_bias=blind_first,
    )

    def picked(scenario, like):
        states = fingerprint(Simulation.begin(like).forecast())[None]
        own = replace(weights, familiarity=Familiarity.of(states, states, best_rule=0))
        return play(scenario, SelectorPolicy(library, own)).decisions[0].rule

    jobs = [Job(id=f, operations=[Operation(times={"A": 1}, family=f)]) for f in "ab"]
    changing = Scenario(machines=[Machine(id="A", changeover=5)], jobs=jobs)
    assert library.texts[picked(changing, changing)] == "pt + changeover"
    assert library.texts[picked(pump_shop(), pump_shop())] == "pt"
    assert picked(pump_shop(), changing) == "workshop"


def test_the_shipped_selector_for_tardiness_leaves_workshops_to_the_rule_for_them():
    assert (
        0 < current.release(TARDINESS).weights.share_seen(len(feature_names(TARDINESS)) - 1) < 0.5
    )
    assert dsevolve.run(pump_shop(), objective="tardiness").decisions[0].rule == "workshop"


def test_the_shipped_selector_for_tardiness_picks_for_itself_where_the_longest_path_decides():
    weights = current.release(TARDINESS).weights

    def is_left_to_the_rule(*jobs):
        return needs_workshop_rule(
            Simulation.begin(shop("AB", *jobs)).forecast(), weights, TARDINESS
        )

    product = {"after": ["J1"], "operations": [{"B": 5}]}
    assert not is_left_to_the_rule([{"A": 5}], product)
    assert is_left_to_the_rule(*[[{"A": 5}]] * 9, product)
