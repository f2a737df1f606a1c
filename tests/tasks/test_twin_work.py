"""Labelling, fitting and the gate's tallies, on a twin's runs."""

import numpy as np
import pytest

from evolution.plant_fitting import Fitting
from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.plants import enrol
from rules_store.tables import decode_labels
from selector.evaluation.tallies import NO_COST_BEFORE, Tally, evidence_on, tally
from selector.policy import FixedRule
from sim.model.objective import FLOW_TIME, ON_TIME, TARDINESS
from sim.rules.language import parse
from sim.twin import PlantRecord, Twin
from tasks import work
from tasks.scenarios import (
    fullest_twin,
    real_shards,
    shards_over,
    store_twins,
    trial_shards,
    twins_in,
)
from tests.plants import stream
from tests.releases import small_release
from tests.shops import shop

SHORTEST, LONGEST, HEAVIEST = "pt", "-pt", "-1000 * weight - pt"


def source_of(*plants):
    return store_twins([PlantRecord.of(plant) for plant in plants], "due_in")


def entrant(release):
    return release.name, release.read(releases.RULES_FILE), release.read(releases.SELECTOR_FILE), 1


def test_a_tally_has_the_cost_and_the_late_orders_of_a_run():
    jobs = (
        {"due": due, "weight": 2, "operations": [{"A": time}]} for time, due in [(2, 1), (3, 9)]
    )
    assert tally(shop("A", *jobs), FixedRule({"": parse(LONGEST)}), TARDINESS) == (2 * (5 - 1), 1)


@pytest.mark.parametrize(
    ("ours", "theirs", "gain"), [(0, 0, 0), (5, 0, NO_COST_BEFORE), (0, 5, 100), (4, 5, 20)]
)
def test_a_gain_is_in_percent_of_the_holders_cost_which_may_be_nothing(ours, theirs, gain):
    runs = [[Tally(ours, 1), Tally(theirs, 2)]] * 3
    found = evidence_on(Twin(PlantRecord.of(stream()), "pt"), runs, runs)
    assert (found.gain, found.real_gain) == pytest.approx((gain, gain))
    assert (found.late, found.late_before, found.better) == (1, 2, gain > 0)


@pytest.mark.parametrize("has_changed", [False, True])
def test_a_candidate_that_wins_on_the_twin_goes_live_unless_it_loses_on_the_real_weeks(
    home, has_changed
):
    """In the changed plant's last weeks, the longest orders are worth by far the most."""
    cut = PlantRecord.of(stream(90, gap=3)).cut

    def each(_, job):
        work = sum(time for step in job["operations"] for time in step["times"].values())
        return {"weight": 100} if has_changed and job["arrival"] > cut and work > 10 else {}

    plant = stream(90, gap=3, each=each)
    store, source = Home(home), source_of(plant)
    ours, theirs = (
        small_release(home, rule, objective=FLOW_TIME, plant=enrol(store, plant), current=current)
        for rule, current in [(SHORTEST, False), (HEAVIEST, True)]
    )
    drawn, replayed = (
        work.tally_runs(shard.parcel(), [entrant(ours), entrant(theirs)])
        for (shard,) in (
            trial_shards(source, 8, seed=0, objective=FLOW_TIME),
            real_shards(source, 2, FLOW_TIME),
        )
    )
    evidence = evidence_on(fullest_twin(source), drawn, replayed)
    assert evidence.low > 0 and (evidence.real_gain < 0) == has_changed
    assert promotions.judge(store, ours, theirs.name, evidence).promoted != has_changed


def test_only_twins_with_a_history_are_replayed():
    assert real_shards(source_of(stream(5)), 4, ON_TIME) == []
    source = source_of(stream(name="history"), stream(9, name="book"))
    (shard,) = real_shards(source, 2, ON_TIME)
    assert [run.name for run in shard.scenarios().values()] == [
        "history-real-000",
        "history-real-001",
    ]
    assert fullest_twin(source) is twins_in(source)[0]


@pytest.mark.parametrize("plant", [stream(), stream(5, orders_per_week=0)], ids=("stream", "book"))
def test_each_run_gives_one_sample_whose_labels_are_means_over_futures(home, plant):
    release = small_release(home, SHORTEST, LONGEST, objective=FLOW_TIME)
    (shard,) = shards_over(source_of(plant), "train", range(0, 3, 3), seed=0, objective=FLOW_TIME)
    one, many = (
        decode_labels(content, list(release.library.texts))
        for futures in (1, 4)
        for content, *_ in [
            work.label_scenarios(shard.parcel(), entrant(release)[1], None, futures)
        ]
    )
    assert len(one) == len(many) == 3
    assert all(np.array_equal(a.fingerprint, b.fingerprint) for a, b in zip(one, many, strict=True))
    assert not np.array_equal(one[0].costs, many[0].costs)
    shortest, longest = np.sum([each.costs for each in many], axis=0)
    assert shortest < longest


def test_a_fit_lowers_the_cost_on_other_runs_and_keeps_to_its_terminals():
    twin, rng = Twin(PlantRecord.of(stream()), "pt"), np.random.default_rng(0)
    runs = [twin.draw(rng, name="run") for _ in range(12)]
    given = parse("0.1 * pt / typical_pt - 1 * work_left / typical_pt")
    fitted, again = (
        Fitting(
            [run.origin for run in runs[:6]], FLOW_TIME, np.random.default_rng(1), False
        ).fitted(given, 8, ("pt", "typical_pt", "work_left", "ops_left"))
        for _ in range(2)
    )
    before, after = (
        sum(tally(run, FixedRule({"": rule}), FLOW_TIME).cost for run in runs[6:])
        for rule in (given, fitted)
    )
    assert fitted == again and after < before
    assert set(fitted.terminals) <= {"pt", "typical_pt", "work_left", "ops_left"}
