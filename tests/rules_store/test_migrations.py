import sqlite3
from contextlib import closing
from dataclasses import replace

import pyarrow as pa
import pytest

from rules_store import promotions, releases, tables, views
from rules_store.home import Home
from rules_store.journal import Journal, ShopRow
from rules_store.journal_file import FILE
from rules_store.migrations import journal
from sim.errors import StoreError


def add_objective(rows):
    return rows.add_column(0, "objective", pa.repeat("makespan", len(rows)))


def rename_gain(rows):
    return rows.rename_columns({"gain": "percent"})


def with_objective(table):
    columns = {**table.columns, "objective": pa.string()}
    return replace(table, columns=columns, migrations=(*table.migrations, add_objective))


FIRST = tables.Table("promotions", {"action": pa.string(), "gain": pa.float64()})
SECOND = with_objective(FIRST)
THIRD = tables.Table(
    "promotions",
    {"action": pa.string(), "percent": pa.float64(), "objective": pa.string()},
    (add_objective, rename_gain),
)
FILES = [
    FIRST.encode([{"action": "a", "gain": 1}], {b"note": "kept"}),
    SECOND.encode([{"action": "b", "gain": 2, "objective": "makespan"}]),
    THIRD.encode([{"action": "c", "percent": 3, "objective": "makespan"}]),
]
ROWS = [("a", 1, "makespan"), ("b", 2, "makespan"), ("c", 3, "makespan")]


def test_a_file_of_each_version_is_read_as_the_newest():
    assert [tuple(row.values()) for file in FILES for row in THIRD.decode(file)] == ROWS
    assert THIRD.decode(FILES[0], ["percent"]) == [{"percent": 1}]
    assert THIRD.metadata(FILES[0]) == {b"dsevolve.format": b"promotions/1", b"note": b"kept"}


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_view_joins_files_of_several_versions(home, monkeypatch, count):
    monkeypatch.setattr(tables, "PROMOTIONS", THIRD)
    for file in FILES[:count]:
        Home(home).put("promotions", file)
    assert views.query(Home(home), "from promotions order by action").rows == ROWS[:count]


def test_promotions_from_before_plants_are_the_homes_and_have_no_plants_figures(home):
    columns = dict(list(tables.PROMOTIONS.columns.items())[:9])
    second = replace(
        tables.PROMOTIONS, columns=columns, migrations=tables.PROMOTIONS.migrations[:1]
    )
    figures = {"scenarios": 200, "gain": 2.0, "low": 1.0, "high": 3.0}
    names = {"release": "0123456789ab", "previous": "shipped", "objective": "makespan"}
    (store := Home(home)).put("promotions", second.encode([names | figures | {"action": "build"}]))
    store.write("current", b"0123456789ab")
    (row,) = promotions.outcomes(store)
    assert promotions.evidence_in(row).model_dump(exclude_none=True) == figures
    assert row["plant"] is None and promotions.roll_back(store).name == "shipped"
    assert views.query(store, "select count(*), count(real_gain) from promotions").rows == [(2, 0)]


def test_a_releases_rules_are_migrated_in_python_and_in_the_views(home, monkeypatch):
    shipped = releases.Release.open(releases.SHIPPED)
    second = shipped.library.ids[1]
    monkeypatch.setattr(tables, "RULES", with_objective(tables.RULES))
    assert tables.decode_library(shipped.read(releases.RULES_FILE)).ids[1] == second
    answer = views.query(Home(home), "select id, objective from rules where position = 2")
    assert answer.rows == [(second, "makespan")]


def test_a_file_of_a_later_version_is_refused_and_other_views_still_work(home, monkeypatch):
    with pytest.raises(StoreError, match=r"promotions/3, but this version reads promotions/2"):
        SECOND.decode(FILES[2])
    monkeypatch.setattr(tables, "PROMOTIONS", FIRST)
    Home(home).put("promotions", FILES[2])
    with pytest.raises(StoreError, match=r"promotions/3.*Upgrade"):
        views.query(Home(home), "from promotions")
    assert views.query(Home(home), "select count(*) from releases").rows == [(1,)]


ADD_COLUMN = journal.statements("alter table shops add column colour text default 'grey'")


def journal_with_a_shop(home):
    with closing(Journal(Home(home))) as opened:
        opened.add_shop(ShopRow(0, "plant", "{}", "", None, 1, 0))


def ask(home, sql):
    with closing(sqlite3.connect(home / FILE)) as connection:
        return connection.execute(sql).fetchall()


@pytest.mark.parametrize("existed", [True, False])
def test_a_journal_is_migrated_once_and_then_refused_by_older_code(home, monkeypatch, existed):
    version = len(journal.STEPS)
    if existed:
        journal_with_a_shop(home)
    with monkeypatch.context() as patch:
        patch.setattr(journal, "STEPS", (*journal.STEPS, ADD_COLUMN))
        if not existed:
            journal_with_a_shop(home)
        Journal(Home(home)).close()
        Journal(Home(home)).close()
    assert ask(home, "select id, colour from shops") == [("plant", "grey")]
    with pytest.raises(StoreError, match=f"is {version + 1}, but this version reads {version}"):
        Journal(Home(home))


def test_a_migration_that_fails_leaves_the_journal_as_it_was(home, monkeypatch):
    journal_with_a_shop(home)
    before = ask(home, "select * from shops, pragma_user_version")
    monkeypatch.setattr(
        journal, "STEPS", (*journal.STEPS, ADD_COLUMN, journal.statements("nonsense"))
    )
    with pytest.raises(StoreError, match="nonsense"):
        Journal(Home(home))
    assert ask(home, "select * from shops, pragma_user_version") == before
