import random
from dataclasses import replace

import numpy as np
import pytest

import dsevolve
from evolution.archive import Archive
from evolution.evaluator import Evaluator, Screen
from evolution.features import FEATURES
from evolution.member import fittest_first
from evolution.niches import niche
from evolution.offline import OfflineProposer
from evolution.personas import PERSONAS
from evolution.proposer import Proposal
from evolution.search import Search
from evolution.settings import Variant
from evolution.terms import join, split
from evolution.tuning import tune
from rules_store.tables import decode_members, encode_members
from sim.kernel import roll_out
from sim.model.scenario import Job, Machine, Operation, Scenario
from sim.reference.interpreter import score
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS
from tasks.settings import PROFILES
from tests.evolution.scenarios import small_scenarios
from tests.shops import shop

SETTINGS = PROFILES["tiny"].evolution.model_copy(
    update={"children_per_operator": 2, "tuning_iterations": 1}
)
TUNED = "tuning", "specialising"


@pytest.fixture(scope="module")
def evaluator():
    return Evaluator(small_scenarios(6, jobs=6))


def test_seven_personas_each_have_several_valid_rules():
    assert len(PERSONAS) == 7
    assert all(len({parse(text).id for text in p.rules.values()}) >= 3 for p in PERSONAS)


def test_fitness_and_descriptors_match_a_hand_calculation():
    # In the first shop A works 4 and B not at all; J2 waits for 1 of its 4. Both meet the bound.
    small = shop("AB", [{"A": 1}], [{"A": 3}])
    # In the second, the short job goes first and the makespan is 700 against a bound of 600.
    large = shop("AB", [{"A": 100}], [{"A": 200}, {"B": 400}])
    (one,) = Evaluator([small]).evaluate([parse("pt")])
    assert (one.fitness, one.imbalance, one.waiting) == pytest.approx((1, 1, 1 / 8))
    assert Evaluator([small, large]).evaluate([parse("pt")])[0].fitness == pytest.approx(13 / 12)


def test_equal_dispatching_has_one_signature_and_failure_has_none(evaluator):
    a, b, c, failed = evaluator.evaluate([*map(parse, ["pt", "2 * pt + 1", "-pt", "pt * 1e308"])])
    assert a.signature == b.signature != c.signature
    assert failed is None


@pytest.mark.parametrize(
    "text",
    [
        "-pt / options + 2 * (age - waited) - (share - 3 * price)",
        "x = pt + 1\ny = x * x\n-0.5 / y + x - pt ** 2 * 3",
        "pt if age > 3 else -waited",
        *(text for persona in PERSONAS for text in persona.rules.values()),
        join(dict.fromkeys(FEATURES[:20], 0.5)),
    ],
)
def test_splitting_into_terms_keeps_the_order_of_scores(text):
    rng, rule, rejoined = random.Random(0), parse(text), parse(join(split(text)))
    points = [{name: rng.uniform(1, 5) for name in TERMINALS}.get for _ in range(5)]
    offsets = [score(rule, point) - score(rejoined, point) for point in points]
    assert offsets == pytest.approx(offsets[:1] * 5)


def test_tuning_mends_a_weight_of_the_wrong_sign(evaluator):
    rule = parse("0.3 * machine_wait / typical_pt - 0.1 * pt / typical_pt")
    tuned = parse(tune(rule, evaluator, np.arange(6), iterations=8, scenarios=6, seed=0))
    before, after = evaluator.evaluate([rule, tuned])
    assert after.fitness < before.fitness
    assert split(tuned.text)["* pt / typical_pt"] > 0


def test_tuning_is_the_same_where_the_last_digits_of_linear_algebra_differ(evaluator, monkeypatch):
    rule = parse(
        "0.9 * machine_wait + 0.5 * pt - 0.1 * work_left + 0.2 * queue_work - 0.3 * options"
    )
    options = {"iterations": 12, "scenarios": 3, "seed": 0}
    here = tune(rule, evaluator, np.arange(6), **options)
    eigh, rng = np.linalg.eigh, np.random.default_rng(0)

    def elsewhere(matrix):
        values, vectors = eigh(matrix + 1e-15 * rng.normal(size=matrix.shape))
        return values, vectors * rng.choice([-1, 1], len(values))

    monkeypatch.setattr(np.linalg, "eigh", elsewhere)
    assert tune(rule, evaluator, np.arange(6), **options) == here


def test_the_kinds_of_shop_take_turns_as_niches():
    rigid = shop("A", [{"A": 1}])
    flexible = shop("AB", [{"A": 1, "B": 2}])
    families = [
        Job(id=f, operations=[Operation(times={"A": 1}, family=f[0])]) for f in ("a", "b", "aa")
    ]
    changing = Scenario(machines=[Machine(id="A", changeover=5)], jobs=families)
    evaluator = Evaluator([rigid, changing] * 3 + [changing, flexible])
    rng = np.random.default_rng(0)
    niches = [niche(evaluator, turn, rng, fewest=3).tolist() for turn in range(3)]
    assert niches == [[1, 3, 5, 6], [0, 2, 4], [1, 3, 5, 6]]  # One flexible shop is too few.


def test_a_specialist_stays_in_the_library_however_unfit_elsewhere(evaluator):
    archive = evolved(evaluator)
    *_, worst = fittest_first(archive.members.values())
    assert worst not in archive.library(8)
    specialist = replace(worst, id="new", signature=1, operator="specialising")
    archive.add([specialist])
    assert (archive.library(8)[-1], len(archive.library(8))) == (specialist, 8)


def test_a_search_resumed_from_its_files_goes_on_as_one_left_alone(evaluator):
    search = Search(OfflineProposer(), evaluator, SETTINGS, seed=3)
    archive = search.seed_archive()
    first_best = archive.elites()[0].fitness
    search.generation(archive, 1)
    resumed = Archive(archive.grid, decode_members(encode_members(archive.members.values())))
    for number in (2, 3):
        assert search.generation(resumed, number) == search.generation(archive, number)
    assert resumed.elites() == archive.elites()
    assert archive.elites()[0].fitness < first_best
    assert all(member.idea for member in archive.members.values())
    made_by = {member.operator for member in archive.members.values()}
    assert made_by == {"seed", "crossover", "refinement", "elitist", "contrastive", *TUNED}


def test_a_search_with_no_valid_first_rule_says_so(evaluator):
    class Babbler:
        name = "babbler"

        def propose(self, requests):
            return [Proposal("not a rule!", "") for _ in requests]

    with pytest.raises(dsevolve.DsevolveError, match="babbler wrote no first rule"):
        Search(Babbler(), evaluator, SETTINGS, seed=0).seed_archive()


def evolved(evaluator, **switches):
    variant = Variant(**switches)
    search = Search(OfflineProposer(variant.terminal_names([])), evaluator, SETTINGS, 0, variant)
    archive = search.seed_archive()
    search.generation(archive, 1)
    return archive


def test_without_personas_there_is_one_and_as_many_seeds(evaluator):
    members = evolved(evaluator, personas=False).members.values()
    assert {member.persona for member in members} == {"scheduler"}
    assert sum(member.operator == "seed" for member in members) > 3 * len(PERSONAS)


def test_without_a_behaviour_space_only_fitness_counts(evaluator):
    archive = evolved(evaluator, behaviour_space=False)
    assert archive.elites() == fittest_first(archive.members.values())[: SETTINGS.library_size]


def test_with_basic_terminals_no_rule_reads_the_plan(evaluator):
    members = evolved(evaluator, terminals="basic").members.values()
    assert {TERMINALS[name].set for m in members for name in parse(m.text).terminals} == {"basic"}
    assert len({member.persona for member in members}) == 7


def test_screening_spares_the_full_cost_of_a_hopeless_rule(evaluator, monkeypatch):
    good, hopeless = parse("finish - work_left"), parse("-pt")
    unscreened, rollouts = evaluator.evaluate([good]), []

    def counting(origins, rules):
        rollouts.extend(compiled.rule for compiled in rules for _ in origins)
        return roll_out(origins, rules)

    monkeypatch.setattr("evolution.evaluator.roll_out", counting)
    assert evaluator.evaluate([good, hopeless], screen=Screen(good, 0.05)) == [*unscreened, None]
    assert rollouts.count(hopeless) == 2


def test_the_grid_spreads_the_rules_over_every_axis(evaluator):
    archive = evolved(evaluator)
    cells = (archive.scaled(archive.elites()) * 0.999 * archive.grid.bins).astype(int)
    assert all(len(set(axis)) >= 4 for axis in cells.T)
