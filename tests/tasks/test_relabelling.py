import numpy as np
import pytest

from evolution.archive import Archive
from rules_store import releases
from rules_store.tables import decode_labels, encode_members
from selector.evaluation.comparison import Result
from selector.evaluation.evidence import paired
from selector.samples import label_again
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tasks import work
from tasks.scenarios import own_shards, shards_over, store_skeletons
from tests.members import UNIT_GRID, member
from tests.shops import WORKSHOP, shop


@pytest.fixture(scope="module")
def rules():
    return releases.Release.open(releases.SHIPPED).members()[:21]


@pytest.fixture
def parcel():
    return shards_over(store_skeletons(None), "train", range(0, 2, 2), seed=0)[0].parcel()


def test_five_percent_new_rules_take_five_percent_of_the_rollouts(parcel, rules, monkeypatch):
    old, new = rules[:20], [rules[20], *rules[:0:-1][1:]]
    earlier, rollouts, makespans = work.label_scenarios(parcel, encode_members(old), None)
    assert rollouts == makespans
    counted, roll_out = [], label_again.__globals__["roll_out"]
    monkeypatch.setattr(
        "selector.samples.roll_out",
        lambda origins, some, **options: (
            counted.append(len(origins) * len(some)) or roll_out(origins, some, **options)
        ),
    )
    content, rollouts, _ = work.label_scenarios(parcel, encode_members(new), earlier)
    assert sum(counted) == rollouts == makespans / 20

    # Every column must be what rolling its own rule out from the old state gives.
    before = decode_labels(earlier, [m.id for m in old])
    after = decode_labels(content, [m.id for m in new])
    compiled = compile_rules([parse(m.text) for m in new])
    expected = [
        sample
        for scenario in work.unpacked(parcel)[1].values()
        for sample in label_again(
            scenario, [s for s in before if s.scenario == scenario.name], compiled
        )
    ]
    np.testing.assert_array_equal([s.makespans for s in after], [s.makespans for s in expected])
    np.testing.assert_array_equal([s.fingerprint for s in after], [s.fingerprint for s in before])


def test_labels_of_another_simulator_are_not_reused(parcel, rules, monkeypatch):
    earlier, _, makespans = work.label_scenarios(parcel, encode_members(rules[:3]), None)
    assert work.label_scenarios(parcel, encode_members(rules[:3]), earlier)[1] == 0
    monkeypatch.setattr(work, "simulator_version", lambda: "next")
    assert work.label_scenarios(parcel, encode_members(rules[:3]), earlier)[1] == makespans


def test_only_the_fittest_few_newcomers_enter_a_renewed_library():
    members = [
        member(name, fitness) for fitness, name in enumerate(["n1", "n2", "a", "n3", "b", "c"])
    ]
    renewed = Archive(UNIT_GRID, members).renewed(["a", "b", "c"], 3, most_new=1)
    assert [m.id for m in renewed] == ["n1", "a", "b"]


def test_a_users_scenario_keeps_its_side_and_an_edit_makes_a_new_shard(tmp_path):
    folder = tmp_path / "own"
    folder.mkdir()
    for number in range(20):
        scenario = shop("AB", [{"A": 1 + number, "B": 3}], [{"B": 2}])
        (folder / f"{number}.json").write_text(scenario.model_dump_json(exclude={"name"}))
    (folder / "copy.json").write_bytes((folder / "0.json").read_bytes())
    before = own_shards(folder)
    assert len(before) == 20
    assert {shard.split for shard in before} == {"train", "validation"}
    (folder / "1.json").write_bytes(WORKSHOP.read_bytes())
    assert len(set(own_shards(folder)) - set(before)) == 1


def test_the_paired_interval_is_students():
    results = [
        Result("s", m, v, 100, v, 100)
        for m, vs in (("a", [99, 198, 297]), ("b", [100, 200, 300]))
        for v in vs
    ]
    evidence = paired(results, "a", "b")
    # Gains of 1, 2 and 3; t is 4.303 with two degrees of freedom.
    assert (evidence.gain, evidence.low) == pytest.approx((2, 2 - 4.303 / 3**0.5), abs=1e-3)
    assert not evidence.better
