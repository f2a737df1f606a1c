"""Training on shops with assemblies and pools."""

import pytest

import dsevolve
from evolution.settings import Variant
from plant_tables.folders import read_skeletons
from selector.fingerprint import feature_names, fingerprint
from sim.generation.splits import Splits
from sim.kernel import Simulation
from sim.model.objective import OBJECTIVES, TARDINESS
from sim.model.scenario import Scenario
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
def test_the_rule_for_workshops_can_be_named(objective):
    named = dsevolve.run(pump_shop(), "Workshop", objective=objective.name)
    assert "pool_wait" in named.rules["workshop"]
