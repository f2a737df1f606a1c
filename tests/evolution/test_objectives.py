import numpy as np
import pytest

from evolution.briefs import brief_for
from evolution.evaluator import Evaluator
from evolution.llm.templates import fill, read_templates
from evolution.mirrored_tuning import tune_by_mirroring
from evolution.offline import OfflineProposer
from evolution.proposer import Request
from evolution.rivals.arena import Arena
from evolution.rivals.running import run_rival
from evolution.search import Search
from evolution.settings import EvolutionSettings, Variant
from selector.evaluation.comparison import compare
from selector.evaluation.scales import cost_scale
from sim.model.objective import FLOW_TIME, MAKESPAN, TARDINESS
from sim.rules.language import parse
from tests.evolution.scenarios import small_scenarios
from tests.shops import shop

SUMS = pytest.mark.parametrize("objective", [TARDINESS, FLOW_TIME], ids=lambda each: each.name)
SETTINGS = EvolutionSettings(
    library_size=10,
    reference_scenarios=2,
    seeds_per_persona=2,
    generations=1,
    children_per_operator=4,
    tuning_iterations=1,
    tuning_scenarios=1,
    specialists=2,
)
# Short first costs 1 * 1 + 2 * 4 = 9 in tardiness, and heavy first 2 * 3 + 1 * 4 = 10.
TWO_JOBS = shop(
    "A", {"operations": [{"A": 1}], "due": 0}, {"operations": [{"A": 3}], "due": 0, "weight": 2}
)


def test_fitness_is_the_cost_over_the_best_classical_rules_plus_a_share_of_the_work():
    assert cost_scale(TWO_JOBS, TARDINESS) == pytest.approx(9 + 0.05 * 7)
    (found,) = Evaluator([TWO_JOBS], objective=TARDINESS).evaluate([parse("-weight")])
    assert found.fitness == pytest.approx(10 * 1.001 / 9.35)
    assert found.spread == pytest.approx(0.5 / 3.5)  # The jobs stay for 3 and 4.


@pytest.mark.parametrize("objective", [MAKESPAN, TARDINESS, FLOW_TIME], ids=lambda each: each.name)
def test_a_shop_in_which_nothing_takes_time_has_a_scale_of_one(objective):
    assert cost_scale(shop("A", {"operations": [{"A": 0}], "due": 0}), objective) == 1


@SUMS
@pytest.mark.parametrize("terminals", ["all", "basic"])
def test_a_search_reads_only_what_bears_on_its_objective_and_beats_the_classical_rules(
    objective, terminals
):
    names = Variant(terminals=terminals).terminal_names([], objective)
    assert "weight" in names and ("due_in" in names) == (objective is TARDINESS)
    evaluator = Evaluator(small_scenarios(2, objective, jobs=8), objective=objective)
    search = Search(OfflineProposer(names, objective), evaluator, SETTINGS, seed=0)
    archive = search.seed_archive()
    added = search.generation(archive, 1)
    assert {member.persona for member in archive.members.values()} >= {"sprinter", "planner"}
    assert all(parse(m.text).terminals <= set(names) for m in archive.members.values())
    assert len(added) > 5 and all(member.behaviour[0] == member.spread for member in added)
    assert archive.elites()[0].fitness < 0.9


def test_rules_for_makespan_read_no_weights_or_due_dates():
    assert not {"weight", "slack", "due_in", "priced_work"} & {
        *Variant().terminal_names([], varied=True)
    }


@SUMS
def test_prompts_speak_of_the_objective_and_never_of_makespan(objective):
    names, templates = Variant().terminal_names([], objective), read_templates()
    search = Search(
        OfflineProposer(names, objective), Evaluator([TWO_JOBS], objective=objective), SETTINGS, 0
    )
    parents = tuple(search.seed_archive().elites()[:1])
    request = Request("seed", 0, parents, brief_for(objective).neutral)
    prompts = {name: fill(templates, name, request, names, objective) for name in templates}
    assert all(objective.title in prompts[name] for name in ("system", "seed", "contrastive"))
    assert not [name for name, text in prompts.items() if "makespan" in text.lower() or "$" in text]


@pytest.mark.parametrize("rival", ["eoh", "reevo", "hsevo", "gep-shady", "drl-gp"])
def test_a_rival_searches_for_tardiness(rival):
    names, (scenario,) = Variant().terminal_names([], TARDINESS), small_scenarios(1, TARDINESS)
    evaluator = Evaluator([scenario], objective=TARDINESS)
    arena = Arena(OfflineProposer(names, TARDINESS), evaluator, names, np.random.default_rng(0), 50)
    champion = run_rival(rival, arena)
    policies = {rival: champion.portable.policy(TARDINESS)}
    costs = {result.method: result.cost for result in compare(scenario, policies, TARDINESS)}
    assert costs[rival] < costs["MWKR"]


def test_mirrored_tuning_moves_a_poor_rule_towards_a_better_one_and_keeps_its_floors():
    evaluator = Evaluator(small_scenarios(4, TARDINESS, jobs=10), objective=TARDINESS)
    rule = parse(
        "1 * log2(work_left + max(0, slack)) - 0.2 * log2(weight) + 0.2 * regret / typical_pt"
    )
    tuned = parse(
        tune_by_mirroring(rule, evaluator, np.arange(4), iterations=30, scenarios=2, seed=0)
    )
    before, after = evaluator.evaluate([rule, tuned])
    assert after.fitness < 0.95 * before.fitness and tuned.constants[1] == 0
