import pytest

from evolution.first_rules import read_first_rules
from evolution.settings import Variant
from rules_store import releases
from rules_store.home import Home
from rules_store.tables import encode_members
from sim.model.objective import OBJECTIVES
from sim.rules.language import parse
from tasks.evolving import measure_again
from tasks.releasing import population_of
from tasks.scenarios import keep_shops, splits_of
from tasks.search_spec import SearchSpec
from tasks.settings import PROFILES
from tests.releases import small_release
from tests.shops import ROOT

MODEL, FILE = "openai/assistant", "scripts/first_rules/{}.json"
RULES = {"makespan": 400, "on_time": 200, "tardiness": 160, "flow_time": 144}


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
    assert shipped.manifest.settings["profile"] == "ship"
    assert len(shipped.members()) == RULES[objective.name]
    assert sum(path.stat().st_size for path in shipped.folder.iterdir()) < 3e6
    assert shipped.manifest.skeletons == [f"mk0{number}" for number in range(1, 7)]
    stored = splits_of(tiny_plan(shipped).skeletons).skeletons.values()
    assert {skeleton.name[:-2] for split in stored for skeleton in split} == {"synthetic"}


@pytest.mark.parametrize("name", ["makespan", "tardiness"])
def test_what_it_credits_to_a_model_is_in_the_file_that_it_was_built_from(name):
    shipped, file = (
        releases.Release.open(releases.shipped_folder(OBJECTIVES[name])),
        FILE.format(name),
    )
    assert f"--first-rules {file}" in shipped.manifest.settings[releases.COMMAND]
    given = {parse(draft.text).id for draft in read_first_rules(ROOT / file)}
    members = shipped.members() + shipped.archive()
    written = {member.id for member in members if member.model == MODEL}
    assert written and written <= given


def test_rules_are_measured_again_on_the_skeletons_that_stand_in(home):
    release = small_release(home, "finish - work_left", "pt", "pt * 1e308")
    plan, old = tiny_plan(release), release.members()
    population = population_of(release)
    population.files = [Home(home).put("generations", encode_members(old))]
    new = measure_again.fn(plan, population).archive(plan).members
    good, poor, _ = plan.evaluator().evaluate([parse(member.text) for member in old])
    assert [new[member.id].fitness for member in old] == [good.fitness, poor.fitness, poor.fitness]
    assert [new[member.id].parents for member in old] == [member.parents for member in old]
