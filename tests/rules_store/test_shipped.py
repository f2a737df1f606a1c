import shutil

import pytest

from evolution.search import Search
from evolution.settings import Variant
from rules_store import ever_shipped, releases
from rules_store.home import Home
from rules_store.tables import encode_members
from sim.model.objective import OBJECTIVES
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS
from tasks.evolving import measure_again
from tasks.proposers import Connection, ModelOptions, Usage, choose_author, make_proposer
from tasks.releasing import population_of
from tasks.scenarios import keep_shops, splits_of
from tasks.search_spec import SearchSpec
from tasks.settings import PROFILES
from tests.releases import small_release

MODEL = "openai/assistant"


@pytest.fixture(scope="module")
def shipped():
    return releases.Release.open(releases.SHIPPED)


def tiny_plan(release):
    return SearchSpec(
        skeletons=keep_shops(release.read(releases.SKELETONS_FILE)),
        settings=PROFILES["tiny"].evolution,
        seed=0,
        variant=Variant(),
        author=None,
    )


@pytest.mark.parametrize("objective", OBJECTIVES.values(), ids=OBJECTIVES)
def test_each_is_whole_small_and_holds_none_of_the_shops_it_may_not_pass_on(objective):
    shipped = releases.Release.open(releases.shipped_folder(objective))
    shipped.verify()
    assert shipped.objective is objective
    assert (ever_shipped.FOLDER / f"{shipped.manifest.id}.parquet").exists()
    assert (len(shipped.members()), shipped.manifest.settings["profile"]) == (400, "paper")
    assert sum(path.stat().st_size for path in shipped.folder.iterdir()) < 3e6
    assert shipped.manifest.skeletons == [f"mk0{number}" for number in range(1, 7)]
    stored = splits_of(tiny_plan(shipped).skeletons).skeletons.values()
    assert {skeleton.name[:-2] for split in stored for skeleton in split} == {"synthetic"}


def test_its_replies_answer_the_prompts_over_its_own_terminals_and_wrote_its_ancestors(
    shipped, tmp_path
):
    assert f"--model {MODEL}" in shipped.manifest.settings[releases.COMMAND]
    shutil.copy(releases.SHIPPED / releases.REPLIES_FILE, tmp_path)
    options, plan = ModelOptions(batch=str(tmp_path)), tiny_plan(shipped)
    author, connection = (
        choose_author(MODEL, None, options),
        Connection(api_base=None, options=options),
    )
    newer = ("assembly", "pool", "claim", "supply")  # Sets of terminals that its prompts did not list.
    terminals = tuple(name for name in plan.terminals() if TERMINALS[name].set not in newer)
    proposer = make_proposer(author, connection, terminals, Usage())
    seeds = Search(proposer, plan.evaluator(), PROFILES["paper"].evolution, 0).seed_archive()

    members = {member.id: member for member in shipped.members() + shipped.archive()}
    ancestors, unseen = set(), [shipped.manifest.best_rule]
    while unseen:
        if (name := unseen.pop()) not in ancestors:
            ancestors.add(name)
            unseen += members[name].parents
    written = {name for name in ancestors if members[name].model == MODEL}
    assert written and written <= seeds.members.keys()


def test_rules_are_measured_again_on_the_skeletons_that_stand_in(home):
    release = small_release(home, "finish - work_left", "pt", "pt * 1e308")
    plan, old = tiny_plan(release), release.members()
    population = population_of(release)
    population.files = [Home(home).put("generations", encode_members(old))]
    new = measure_again.fn(plan, population).archive(plan).members
    good, poor, _ = plan.evaluator().evaluate([parse(member.text) for member in old])
    assert [new[member.id].fitness for member in old] == [good.fitness, poor.fitness, poor.fitness]
    assert [new[member.id].parents for member in old] == [member.parents for member in old]
