"""`dsevolve backup` and `dsevolve restore`."""

import os
import resource
import sqlite3
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from filelock import FileLock

from rules_store import backups, pruning, refreshes, releases, restoring
from rules_store.backups import back_up
from rules_store.home import Home
from rules_store.journal import Journal
from rules_store.journal_file import FILE, copy_database
from rules_store.restoring import restore
from sim.errors import InputError, StoreError
from tests.flows.operating import eventually
from tests.releases import small_release
from tests.service.running import Service, job
from tests.shops import shop


def contents(home):
    files = (path for path in home.rglob("*") if path.is_file() and path.suffix != ".lock")
    found = {path.relative_to(home): path.read_bytes() for path in files}
    return {path: each for path, each in found.items() if path.parts[0] != backups.REPLACED}


@pytest.fixture
def backup(home, tmp_path):
    small_release(home, "pt")
    (Home(home).inbox() / "größe.csv").write_text("job")
    back_up(Home(home), path := tmp_path / "backup.zip")
    return path


def test_a_backup_under_events_and_promotions_restores_all_that_was_answered(
    home, tmp_path, command
):
    small_release(home, "pt")
    answered, stop = [], threading.Event()

    def keep_ordering(floor):
        while not stop.wait(0.002):
            name = f"order {len(answered)}"
            floor.send(len(answered), "order", jobs=[job(name, {"A": 1})])
            answered.append(name)

    def keep_promoting():
        while not stop.wait(0.05):
            with refreshes.one_refresh(Home(home)):
                small_release(home, f"pt + {len(answered)}")
                pruning.prune(Home(home))

    with Service(home) as service, ThreadPoolExecutor() as pool:
        work = pool.submit(keep_ordering, service.open("a", shop("A"))), pool.submit(keep_promoting)
        try:
            eventually(lambda: len(answered) > 20, pause=0.01)
            before = answered[:]
            command("backup", file := tmp_path / "backup.zip")
            eventually(lambda: len(answered) > len(before) + 20, pause=0.01)
            assert "the service is at work" in command("restore", file, expect=2).stderr
        finally:
            stop.set()
        assert [each.result() for each in work] == [None, None]
        service.kill()

    assert "before-restore" in command("restore", file).stdout
    releases.current_release(Home(home)).verify()
    (replaced,) = (home / backups.REPLACED).iterdir()
    with Service(home) as service, closing(Journal(Home(replaced))) as set_aside:
        restored = [each["id"] for each in service.http.get("/shops/a/scenario").json()["jobs"]]
        assert before == restored[: len(before)] and restored == answered[: len(restored)]
        assert [row.id for row in set_aside.jobs(1)] == answered


def test_a_home_moves_whole_with_its_ages_and_prefects_database(home, backup, tmp_path):
    (home / "prefect").mkdir(exist_ok=True)
    (tmp_path / "elsewhere").mkdir()
    (home / "plans").symlink_to(tmp_path / "elsewhere")
    (home / "plans" / "monday.html").write_text("plan")
    (release,) = releases.release_folders(Home(home))
    os.utime(release, (1e9, 1e9))
    files, new = contents(home), tmp_path / "new"
    with closing(sqlite3.connect(home / "prefect/prefect.db")) as prefect:
        prefect.executescript("pragma journal_mode = wal; create table t as select 7")
        back_up(Home(home), backup)
    assert restore(Home(new), backup).replaced is None
    assert files.items() <= contents(new).items()
    assert (new / "plans" / "monday.html").read_text() == "plan"
    assert (new / "releases" / release.name).stat().st_mtime == 1e9
    with closing(sqlite3.connect(new / "prefect/prefect.db")) as prefect:
        assert prefect.execute("select * from t").fetchall() == [(7,)]


def test_a_database_is_copied_from_a_disk_with_no_room_for_its_logs_index(tmp_path):
    source, copy = tmp_path / "source", tmp_path / "copy"
    with closing(sqlite3.connect(source)) as database:
        database.executescript("pragma journal_mode = wal; create table t as select 7")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, limits[1]))  # The index takes 32 KiB.
    try:
        copy_database(source, copy)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    with closing(sqlite3.connect(copy)) as database:
        assert database.execute("select * from t").fetchall() == [(7,)]


@pytest.mark.parametrize("lock", ["up.lock", "refresh.lock", "prefect/owners/dsevolve-1/lock"])
def test_nothing_is_restored_while_the_home_is_in_use(home, backup, lock):
    small_release(home, "finish")
    with FileLock(home / lock):
        before = contents(home)
        with pytest.raises(InputError, match="is at work"):
            restore(Home(home), backup)
        assert contents(home) == before


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        files = change({name: archive.read(name) for name in archive.namelist()})
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)


SPOILERS = {
    "missing": lambda path: path.unlink(),
    "cut short": lambda path: path.write_bytes(path.read_bytes()[:-999]),
    "a flipped byte": lambda path: path.write_bytes(
        path.read_bytes()[:5000] + b"spoilt" + path.read_bytes()[5006:]
    ),
    "another zip": lambda path: rewritten(path, lambda _: {"a.txt": b""}),
    "a file lost": lambda path: rewritten(path, lambda files: files.pop("current") and files),
    "a later format": lambda path: rewritten(
        path, lambda f: f | {backups.MANIFEST: f[backups.MANIFEST].replace(b"p/1", b"p/2", 1)}
    ),
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=SPOILERS)
def test_a_backup_that_is_not_whole_changes_nothing(home, backup, spoil):
    small_release(home, "finish")
    before = contents(home)
    spoil(backup)
    with pytest.raises(InputError, match="Nothing was restored"):
        restore(Home(home), backup)
    assert contents(home) == before


def test_a_restore_that_is_cut_off_bars_the_home_until_it_is_run_again(home, backup, monkeypatch):
    expected, moves = contents(home), iter([restoring.move] * 3)
    with monkeypatch.context() as patch, pytest.raises(StopIteration):
        patch.setattr(restoring, "move", lambda *paths: next(moves)(*paths))
        restore(Home(home), backup)
    with pytest.raises(StoreError, match="cut off"):
        Home.from_environment()
    restore(Home(home), backup)
    assert contents(Home.from_environment().root) == expected


def test_a_backup_never_costs_a_file(home, backup, tmp_path):
    (plant := tmp_path / "plant.xlsx").write_text("mine")
    good = backup.read_bytes()
    for source, target, problem in (
        (home, plant, "is not a backup"),
        (home, home / "backup.zip", "is in the home"),
        (tmp_path / "misspelt", backup, "nothing to back up"),
    ):
        with pytest.raises(InputError, match=problem):
            back_up(Home(source), target)
    (home / "live").mkdir()
    (home / FILE).write_text("not a database" * 99)
    with pytest.raises(StoreError, match="No backup was made"):
        back_up(Home(home), backup)
    assert (plant.read_text(), backup.read_bytes()) == ("mine", good)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["backup.zip", "home", "plant.xlsx"]
