import json
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from typer.testing import CliRunner

import dsevolve
from dsevolve.cli import app
from evolution.archive import Archive
from evolution.briefs import brief_for
from evolution.evaluator import Evaluator
from evolution.first_rules import read_first_rules
from evolution.ideas import idea_of
from evolution.influence import deciding_terms
from evolution.offline import OfflineProposer
from evolution.proposer import Request
from evolution.pruning import pruned
from evolution.search import Search
from evolution.settings import Variant
from evolution.simple_rule import simple_rule
from evolution.terms import split, term_count
from rules_store import releases
from sim.model.objective import OBJECTIVES
from sim.rules.classical import NAMED_RULES
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS
from tasks.settings import PROFILES
from tests.evolution.scenarios import small_scenarios
from tests.shops import shop

SETTINGS = PROFILES["tiny"].evolution
# The short job must go first on A, since it has far to go. Shortest time first gets that right.
TWO_JOBS = shop("AB", [{"A": 5}], [{"A": 1}, {"B": 9}])


@pytest.fixture(scope="module")
def evaluator():
    return Evaluator(small_scenarios(4))


@pytest.fixture(scope="module")
def seeds(evaluator):
    return Search(OfflineProposer(), evaluator, SETTINGS, seed=0).seed_archive()


def test_pruning_drops_the_terms_that_are_idle_or_harmful_and_keeps_the_one_that_pays():
    rule = parse("pt + 3 * changeover + 2 * next_pt")  # Makespan 15, and 10 by `pt` alone.
    assert list(split(pruned(rule, Evaluator([TWO_JOBS]), np.arange(1)).text)) == ["* pt"]


def test_pruning_to_a_size_drops_terms_that_pay(evaluator, seeds):
    longest = max((member.text for member in seeds.members.values()), key=term_count)
    short = pruned(parse(longest), evaluator, np.arange(4), most_terms=3)
    assert term_count(longest) > 10 and term_count(short.text) <= 3
    assert split(short.text).keys() < split(longest).keys()


def test_a_rule_that_would_explode_if_written_out_is_left_whole(evaluator):
    rule = parse("a = pt\n" + "a = min(a, a)\n" * 40 + "a - work_left")
    assert pruned(rule, evaluator, np.arange(1)) is rule
    assert deciding_terms(rule, [TWO_JOBS]) == {}


def test_children_are_short_and_long_rules_fill_at_most_a_quarter_of_a_library(seeds):
    long = [member for member in seeds.members.values() if term_count(member.text) > 10]
    requests = [Request("crossover", n, (long[0], long[1])) for n in range(10)]
    assert max(term_count(child.text) for child in OfflineProposer().propose(requests)) <= 10
    fit = [replace(long[0], id=f"r{n}", signature=n, fitness=0.5) for n in range(8)]
    archive = Archive(seeds.grid, [*fit, *seeds.members.values()])
    assert sum(term_count(member.text) > 10 for member in archive.library(8, 10)) == 2


@pytest.mark.parametrize(
    ("text", "idea"),
    [
        (NAMED_RULES["SPT"], "Prefers short operations."),
        ("-pt", "Prefers long operations and an operation's slower machines."),
        (NAMED_RULES["MWKR"], "Prefers jobs with much work left."),
        (NAMED_RULES["EDD"], "Prefers jobs that are due soon."),
        (NAMED_RULES["WSPT"], "Prefers heavy jobs and short operations."),
        ("changeover - 0.001 * weight", "Prefers work without a changeover."),
        ("pt - pt", "Has no preference that holds throughout."),
        ("(options - 3) ** 2", "Has no preference that holds throughout."),
    ],
)
def test_an_idea_says_what_the_rule_does(text, idea):
    words = lambda sentence: sorted(sentence.rstrip(".").split())  # noqa: E731
    assert words(idea_of(parse(text))) == words(idea)


def test_a_term_decides_when_something_else_would_start_without_it():
    line = shop("A", *([{"A": time}] for time in (4, 3, 2, 1)))
    # Three moments are sampled, and the last has one job. Without `pt` the first job would start.
    assert deciding_terms(parse("pt + 5 * changeover"), [line]) == pytest.approx(
        {"1 * pt": 2 / 3, "5 * changeover": 0}
    )


def test_the_simple_rule_is_short_needs_no_plan_and_beats_mwkr(evaluator):
    rule = simple_rule(evaluator, TERMINALS, SETTINGS, seed=0)
    assert term_count(rule.text) <= 5
    assert {TERMINALS[name].set for name in rule.terminals} <= {"basic", "plant"}
    ours, mwkr = evaluator.evaluate([rule, parse(NAMED_RULES["MWKR"])])
    assert ours.fitness < mwkr.fitness


@pytest.mark.parametrize("name", OBJECTIVES)
def test_each_shipped_release_has_short_rules_and_a_simple_one(name):
    release = releases.Release.open(releases.shipped_folder(OBJECTIVES[name]))
    texts = sorted(release.library.texts.values(), key=len)
    short = (text for text in texts if term_count(text) <= 12)
    assert next(islice(short, len(texts) // 2, None), None), "the median rule is long"
    line = ["rules", "simple", "--objective", name, "--json", "--terms"]
    shown = json.loads(CliRunner().invoke(app, line, catch_exceptions=False).stdout)
    assert shown["text"] == release.simple_rule and 2 <= len(shown["terms"]) <= 5
    assert "above the selector's" in shown["gives_up"]
    dated = dsevolve.generate(count=1, objective=name)[0]
    assert dsevolve.run(dated, "simple", objective=name).rules == {"simple": release.simple_rule}


def test_given_rules_join_the_first_ones(evaluator, tmp_path):
    path = tmp_path / "mine.json"
    path.write_text('[{"text": "finish - 0.123 * work_left", "fitness": 3}]', "utf-8-sig")
    search = Search(OfflineProposer(), evaluator, SETTINGS, seed=0)
    members = search.seed_archive(given=read_first_rules(path)).members
    mine = members[parse("finish - 0.123 * work_left").id]
    assert (mine.model, mine.idea[:7]) == ("user", "Prefers")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("pt - work_left", "not valid JSON"),
        ('[{"rule": "pt"}]', 'rule 1, "text": field required'),
        ('[{"text": "pt"}, {"text": "ptt"}]', "rule 2: .*ptt"),
        (json.dumps([{"text": "pt"}] * 1001), "past the limit of 1,000"),
    ],
    ids=range(4),
)
def test_a_bad_file_of_rules_says_where(tmp_path, content, message):
    (path := tmp_path / "mine.json").write_text(content)
    with pytest.raises(dsevolve.DsevolveError, match=message):
        read_first_rules(path)


def test_a_first_rule_loses_only_the_terms_that_its_shops_have_no_use_for():
    plain = OfflineProposer(Variant().terminal_names([TWO_JOBS]))
    text = "2 * regret + sign(changeover) + pool_wait - 3 * path_left"
    assert plain.adapted(text) == "- 3 * work_left + 2 * regret"
    assert OfflineProposer().adapted(text) == text


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
@pytest.mark.parametrize("varied", [True, False])
def test_every_personas_rule_can_be_varied(objective, varied):
    proposer = OfflineProposer(Variant().terminal_names([], objective, varied=varied), objective)
    requests = [
        Request("seed", 0, persona=persona, variant=variant)
        for persona in brief_for(objective).personas
        for variant in range(2 * len(persona.rules))
    ]
    assert all(
        parse(each.text).terminals <= proposer.terminals for each in proposer.propose(requests)
    )
