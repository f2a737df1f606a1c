"""The journal's file: copies of it, its log, and a disk that is full."""

import asyncio
import shutil
import sqlite3
from contextlib import closing

import httpx
import pytest

from dsevolve.service.http.server import application
from dsevolve.service.registry import holding
from dsevolve.service.settings import Settings
from rules_store.home import Home
from rules_store.journal import Journal, ShopRow
from rules_store.journal_file import FILE
from sim.errors import StoreError
from tests.flows.operating import eventually
from tests.releases import small_release
from tests.service.running import job
from tests.shops import shop

LOG = f"{FILE}-wal"


def add_shops(journal, *names):
    for name in names:
        with journal.transaction():
            journal.add_shop(ShopRow(0, name, "x" * 9000, "", None, 1, 0))


def shops_in(home):
    with closing(Journal(Home(home))) as journal:
        return [row.id for row in journal.shops(closed=False)]


@pytest.fixture
def killed(home, tmp_path):
    """A home as a kill would leave it: "c" is only in the log. Beside it is an older copy."""
    with closing(Journal(Home(tmp_path / "running"))) as journal:
        add_shops(journal, "a")
        journal.fold()
        shutil.copy(journal.path, tmp_path / "older.sqlite")
        add_shops(journal, "b")
        journal.fold()
        add_shops(journal, "c")
        shutil.copytree(tmp_path / "running", home)
    assert (home / LOG).stat().st_size
    return home


def test_a_journals_own_log_is_applied_wherever_the_two_are_moved(killed):
    assert shops_in(killed) == ["a", "b", "c"]


@pytest.mark.parametrize("put_back", ["an older copy", "another home's", "none"])
def test_the_log_of_another_copy_is_refused_and_nothing_changes(killed, tmp_path, put_back):
    with closing(Journal(Home(tmp_path / "other"))) as other:
        add_shops(other, "a")
    (killed / FILE).unlink()
    if copy := {"an older copy": tmp_path / "older.sqlite", "another home's": other.path}.get(
        put_back
    ):
        shutil.copy(copy, killed / FILE)
    before = {path: path.read_bytes() for path in (killed / "live").iterdir()}
    with pytest.raises(StoreError, match=r"sqlite-wal is the log of another copy.*move the log"):
        Journal(Home(killed))
    assert {path: path.read_bytes() for path in (killed / "live").iterdir()} == before
    (killed / LOG).unlink()
    assert shops_in(killed) == (["a"] if copy else [])


def test_the_file_alone_soon_holds_all_that_a_running_service_has_answered(home, tmp_path):
    small_release(home, "pt")
    with holding(Home(home), most_shops=1, most_jobs=1) as registry:
        registry.put("works", shop("A"), None, Settings(), [])
        eventually(lambda: not (home / LOG).stat().st_size, pause=0.02)
        (tmp_path / "copy" / "live").mkdir(parents=True)
        shutil.copy(home / FILE, tmp_path / "copy" / FILE)
    assert shops_in(tmp_path / "copy") == ["works"]


def test_folding_does_not_wait_for_a_reader(home):
    with closing(Journal(Home(home))) as journal, closing(sqlite3.connect(home / FILE)) as reader:
        reader.execute("begin")
        reader.execute("select * from shops").fetchall()
        add_shops(journal, "a")
        journal.fold()
        assert (home / LOG).stat().st_size
        reader.rollback()
        journal.fold()
        assert not (home / LOG).stat().st_size


def test_commits_ask_macos_for_a_full_sync(home):
    with closing(Journal(Home(home))) as journal:
        settings = "synchronous", "fullfsync", "checkpoint_fullfsync"
        assert [journal._rows(f"pragma {name}") for name in settings] == [[(2,)], [(1,)], [(1,)]]


@pytest.mark.parametrize("has_an_event_failed", [False, True])
def test_health_says_why_events_fail_until_there_is_room(home, monkeypatch, has_an_event_failed):
    order = {"id": "1", "time": 1, "type": "order", "jobs": [job("X", *[{"A": 1}] * 2000)]}

    async def play(http, database):
        database.execute("pragma max_page_count = 1")
        if has_an_event_failed:
            assert (await http.post("/shops/works/events", json=order)).status_code == 503
        else:
            usage = shutil.disk_usage(home)._replace(free=0)
            monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
        health = await http.get("/health")
        assert (health.status_code, health.json()["status"]) == (503, "failing")
        assert "disk is full" in health.json()["problem"] and str(home) not in health.text
        assert "dsevolve_journal_failing 1.0" in (await http.get("/metrics")).text
        database.execute("pragma max_page_count = 100000")
        assert (await http.get("/health")).json()["status"] == "ok"

    small_release(home, "pt")
    with holding(Home(home), most_shops=1, most_jobs=9) as registry:
        registry.put("works", shop("A"), None, Settings(), [])
        transport = httpx.ASGITransport(application(registry))
        http = httpx.AsyncClient(transport=transport, base_url="http://a")
        asyncio.run(play(http, registry.context.journal._db))
