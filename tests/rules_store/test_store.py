import json
import math

import numpy as np
import pytest

from dsevolve import InputError, StoreError
from rules_store import promotions, releases, tables
from rules_store.home import Home
from rules_store.views import VIEWS, query
from selector.samples import Sample
from sim.files import write_atomically
from tests.members import UNIT_GRID, member

SAMPLE = Sample("s", "order", 1.5, np.zeros(22), *np.array([[7, math.nan]] * 2, np.float32))


@pytest.fixture
def store(tmp_path):
    return Home(tmp_path / "it's [a] *home*")


def publish(store, idea="first"):
    files = {
        releases.RULES_FILE: tables.encode_members([member("a"), member("b", parents="a")]),
        releases.ARCHIVE_FILE: tables.encode_members([]),
        releases.SELECTOR_FILE: releases.Release.open(releases.SHIPPED).read(
            releases.SELECTOR_FILE
        ),
    }
    labels = {
        "shard": store.put("labels", tables.encode_labels([SAMPLE], "train", ["a", "b"], "v1"))
    }
    record = releases.Record(
        settings={"idea": idea, "objective": "makespan"},
        skeletons=[],
        grid=UNIT_GRID,
        search={},
        best_rule="a",
        training={},
        metrics={},
        labels=labels,
    )
    release = releases.publish(store, files, record)
    promotions.promote(store, release)
    return release


def test_an_empty_home_answers_from_the_shipped_release_and_stays_empty(store):
    counts = {view: query(store, f"select count(*) from {view}").rows[0][0] for view in VIEWS}
    assert (counts.pop("shipments"), counts.pop("baselines")) == (0, 0)
    assert counts.pop("archive") > 0
    assert counts == {
        "rules": 400,
        "labels": 0,
        "releases": 1,
        "promotions": 0,
        "decisions": 0,
        "llm_calls": 0,
    }
    assert not store.root.exists()


def test_labels_join_to_rules_by_position_and_a_failure_is_null(store):
    publish(store)
    answer = query(store, "select id, makespans[position] from rules, labels order by id")
    assert answer.rows == [("a", 7), ("b", None)]


def test_labels_cannot_be_read_against_another_library():
    content = tables.encode_labels([SAMPLE], "train", ["a", "b"], "v1")
    np.testing.assert_array_equal(
        tables.decode_labels(content, ["a", "b"])[0].makespans, [7, math.nan]
    )
    with pytest.raises(StoreError, match="another library"):
        tables.decode_labels(content, ["b", "a"])


def test_a_new_release_leaves_the_old_one_as_it_was(store):
    old = publish(store)
    before = {path: path.read_bytes() for path in old.folder.iterdir()}
    new = publish(store, "second")
    assert query(store, "select id, current from releases").rows == [
        (old.manifest.id, False),
        (new.manifest.id, True),
    ]
    assert publish(store).folder == old.folder
    assert {path: path.read_bytes() for path in old.folder.iterdir()} == before


@pytest.mark.parametrize("name", [releases.RULES_FILE, releases.MANIFEST])
def test_a_damaged_release_is_named_and_building_again_mends_it(store, name):
    path = publish(store).folder / name
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(StoreError, match=f"{name}: the file is damaged"):
        releases.current_release(store).members()
    assert len(publish(store).members()) == 2


def test_a_later_format_is_refused_by_name(store, monkeypatch):
    path = publish(store).folder / releases.MANIFEST
    path.write_text(json.dumps(json.loads(path.read_text()) | {"format": "dsevolve.release/2"}))
    with pytest.raises(StoreError, match=r"release/2.*Upgrade"):
        releases.current_release(store)
    with monkeypatch.context() as patch:
        patch.setattr(tables, "RULES", tables.Table("rules", tables.RULES.columns, (None, None)))
        content = tables.encode_members([])
    with pytest.raises(StoreError, match=r"rules/3.*Upgrade"):
        tables.decode_members(content)


def test_a_failed_write_keeps_the_old_content(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    write_atomically(tmp_path / "file", b"old")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(StoreError, match="No space left"):
        Home(tmp_path).write("file", b"new")
    assert [(p.name, p.read_bytes()) for p in tmp_path.iterdir()] == [("file", b"old")]


def test_a_bad_query_names_the_views(store):
    with pytest.raises(InputError, match=r"(?s)nowhere.*The views are rules"):
        query(store, "select * from nowhere")
