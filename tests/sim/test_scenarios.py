import hashlib
import threading
from collections import Counter
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from dsevolve import DsevolveError, InputError
from plant_tables.folders import read_skeletons
from sim.generation.fetch import SHA256, fetch
from sim.generation.splits import HELD_OUT, SPLITS, Splits
from tests.shops import shop


@pytest.fixture(scope="module")
def splits():
    return Splits(read_skeletons(None))


def numbers(splits):
    names = [[s.name for s in splits.skeletons[split]] for split in SPLITS]
    return [[int(name[-2:]) for name in each] for each in names]


def test_varied_shops_enter_training_and_leave_held_out_scenarios_alone(splits):
    mixed = Splits(read_skeletons(None), varied=True)
    drawn = [mixed.scenario("train", index) for index in range(45)]
    own = [s.name[:11] for s in drawn[: mixed.one_round("train")] if "varied" not in s.name]
    assert own == [skeleton.name for skeleton in splits.skeletons["train"]]
    traits = [
        (bool(s.order_count), bool(s.clock), any(m.changeover for m in s.machines)) for s in drawn
    ]
    assert all(set(trait) == {False, True} for trait in zip(*traits, strict=True))
    assert drawn[1] == mixed.scenario("train", 1)
    assert drawn[1].jobs != mixed.scenario("validation", 1).jobs
    assert all(mixed.scenario(split, 1) == splits.scenario(split, 1) for split in HELD_OUT)


def test_the_splits_are_the_papers(splits):
    first = [1, 2, 3, 4, 5, 6]
    assert numbers(splits) == [first, first, [7, 8, 9, 10], [11, 12, 13, 14, 15]]


def test_brandimartes_files_are_split_the_same_way(splits, public_data):
    assert numbers(Splits(read_skeletons(public_data / "brandimarte"))) == numbers(splits)


def test_a_scenario_follows_from_its_split_index_and_seed(splits):
    scenario = splits.scenario("train", 0)
    assert scenario == splits.scenario("train", 0)
    assert scenario.jobs != splits.scenario("validation", 0).jobs
    assert scenario.jobs != splits.scenario("train", 0, seed=1).jobs


def test_scenarios_keep_to_the_stated_ranges():
    splits = Splits([shop("AB", *[[{"A": 2}, {"B": 1}]] * 10)])
    seen_orders, seen_breakdowns, all_late = set(), set(), 0
    for index in range(150):
        scenario = splits.scenario("test", index)
        horizon, sizes = 2 * len(scenario.jobs), Counter(job.arrival for job in scenario.jobs)
        assert sizes.pop(0) == 10
        (size,) = set(sizes.values())
        assert 2 <= size <= 10
        assert all(0.0199 < arrival / horizon < 0.9 for arrival in sizes)
        assert len({b.machine for b in scenario.breakdowns}) == len(scenario.breakdowns)
        for breakdown in scenario.breakdowns:
            assert 0.0499 < breakdown.start / horizon < 0.8
            assert 0.0299 < (breakdown.end - breakdown.start) / horizon < 0.1501
        ratios = [job.operations[1].actual["B"] for job in scenario.jobs]
        assert min(ratios) >= 1 or 0.7 <= min(ratios) <= max(ratios) <= 1.3
        all_late += min(ratios) >= 1
        seen_orders.add(len(sizes))
        seen_breakdowns.add(len(scenario.breakdowns))
    assert (seen_orders, seen_breakdowns) == (set(range(1, 11)), {0, 1, 2})
    assert 35 < all_late < 65


def test_a_folder_without_usable_shops_is_refused(tmp_path):
    (tmp_path / "README.txt").write_text("not a shop")
    with pytest.raises(InputError, match="no shop files"):
        read_skeletons(tmp_path)
    with pytest.raises(InputError, match="has no work"):
        Splits([shop("A", [{"A": 0}])])


def test_the_pinned_digests_are_those_of_the_public_files(public_data):
    files = public_data.glob("brandimarte/mk*.txt")
    assert {file.name: hashlib.sha256(file.read_bytes()).hexdigest() for file in files} == SHA256


def test_a_download_is_kept_only_if_its_digest_matches(tmp_path):
    (tmp_path / "good.txt").write_bytes(b"good")
    (tmp_path / "bad.txt").write_bytes(b"changed")
    digest, folder = hashlib.sha256(b"good").hexdigest(), tmp_path / "out"
    server = HTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=tmp_path))
    threading.Thread(target=server.serve_forever, daemon=True).start()

    def download(name):
        source = f"http://127.0.0.1:{server.server_port}"
        return list(fetch(folder, source=source, digests={name: digest}))

    with server:
        assert download("good.txt") == [folder / "good.txt"]
        with pytest.raises(DsevolveError, match="SHA-256"):
            download("bad.txt")
        with pytest.raises(DsevolveError, match="download failed"):
            download("absent.txt")
        server.shutdown()
    assert download("good.txt") == list(folder.iterdir())
