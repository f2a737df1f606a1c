"""The journal's SQLite file: opening it, writing to it durably, and knowing when that fails."""

import shutil
import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

from rules_store import journal_log
from rules_store.home import Home
from rules_store.migrations import journal as migrations
from sim.errors import StoreError

FILE = "live/journal.sqlite"
FOLD_SECONDS = 0.2
_WAIT_MILLISECONDS = 30_000
# On macOS, only a full sync gets past the drive's own cache.
_DURABLE = """
pragma journal_mode = wal; pragma synchronous = full;
pragma fullfsync = on; pragma checkpoint_fullfsync = on
"""
# With less room than this on the disk, `write_failure` tries a write of some events' size.
_AMPLE_BYTES, _TRIAL_BYTES = 2**24, 2**18


class JournalFile:
    """One connection, for any number of threads. Other processes may read meanwhile."""

    def __init__(self, home: Home | None) -> None:
        """Open a home's journal, or with None an empty one in memory."""
        self.path, self._lock = home.root / FILE if home else Path(":memory:"), threading.RLock()
        self._write_failure: str | None = None
        self._has_log = False
        with self._using():
            if home:
                home.require_writable()
                self.path.parent.mkdir(exist_ok=True)
                journal_log.require_own_log(self.path)
            self._db = sqlite3.connect(
                self.path, _WAIT_MILLISECONDS / 1000, isolation_level=None, check_same_thread=False
            )
            self._db.executescript(_DURABLE)
            self._migrate()

    @classmethod
    def existing(cls, home: Home) -> Self | None:
        """The home's journal, if a service has ever run there."""
        return cls(home) if (home.root / FILE).exists() else None

    def _migrate(self) -> None:
        """Create the tables, or bring them up to date, in one transaction."""
        if self._version() == len(migrations.STEPS):
            return
        with self.transaction():
            # Another process may have done it while this one waited for the write lock.
            for step in migrations.STEPS[self._version() :]:
                step(self._db)
            self._db.execute(f"pragma user_version = {len(migrations.STEPS)}")

    def _version(self) -> int:
        version: int = self._db.execute("pragma user_version").fetchone()[0]
        if version > len(migrations.STEPS):
            raise StoreError(
                f"{self.path}: the format is {version}, but this version reads "
                f"{len(migrations.STEPS)}. Upgrade dsevolve."
            )
        return version

    def close(self) -> None:
        """Let go of the file."""
        with self._lock:
            self._db.close()

    @contextmanager
    def _using(self) -> Iterator[None]:
        try:
            with self._lock:
                yield
        except (sqlite3.Error, OSError) as error:
            raise StoreError(
                f"{self.path}: {error}. Make room on the disk, or use `dsevolve restore`.",
                "journal_failed",
                reason=error.strerror if isinstance(error, OSError) else str(error),
            ) from None

    def _rows(self, sql: str, *values: object) -> list[Any]:
        with self._using():
            return self._db.execute(sql, values).fetchall()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """What is written inside is on the disk, all or none of it, when the block ends."""
        try:
            with self._using():
                self._db.execute("begin immediate")
                try:
                    yield
                    journal_log.stamp(self._db)
                    self._db.execute("commit")
                finally:
                    if self._db.in_transaction:
                        self._db.execute("rollback")
                self._write_failure, self._has_log = None, True
        except StoreError as error:
            self._write_failure = error.values.get("reason")
            raise

    def write_failure(self) -> str | None:
        """Why an event could not be stored now, if it could not."""
        with suppress(StoreError, OSError):
            if self._write_failure or shutil.disk_usage(self.path).free < _AMPLE_BYTES:
                with self.transaction():  # No shop has the number 0.
                    self._rows("replace into snapshots values (0, 0, 0, ?)", bytes(_TRIAL_BYTES))
                with self.transaction():
                    self._rows("delete from snapshots where shop = 0")
        return self._write_failure

    def keep_folding(self, stop: threading.Event) -> None:
        """Until told to stop, `fold` often, so that the file alone is the whole journal."""
        while not stop.wait(FOLD_SECONDS):
            with suppress(StoreError):  # The log is durable too, and the next write tells why.
                self.fold()

    def fold(self) -> None:
        """Empty the log into the file, unless a reader still needs it."""
        with self._using():
            if self._has_log:
                self._db.execute("pragma busy_timeout = 0")  # Events must not wait for a reader.
                try:
                    busy, _, _ = self._db.execute("pragma wal_checkpoint(truncate)").fetchone()
                    self._has_log = bool(busy)
                finally:
                    self._db.execute(f"pragma busy_timeout = {_WAIT_MILLISECONDS}")


def copy_database(source: Path, target: Path) -> None:
    """Copy an SQLite database as of one moment, into a file with no log. Writers do not wait."""
    try:
        _copy(source, target, "normal")
    except sqlite3.OperationalError as error:
        if error.sqlite_errorcode != sqlite3.SQLITE_IOERR_SHMSIZE:
            raise
        # The disk has no room for the log's index, so nobody has the database open. A connection
        # that shuts others out keeps that index in memory.
        _copy(source, target, "exclusive")


def _copy(source: Path, target: Path, locking_mode: str) -> None:
    with (
        closing(sqlite3.connect(source, _WAIT_MILLISECONDS / 1000)) as original,
        closing(sqlite3.connect(target)) as copy,
    ):
        original.execute(f"pragma locking_mode = {locking_mode}")
        copy.execute("pragma locking_mode = exclusive")
        original.backup(copy)
        if copy.execute("pragma quick_check(1)").fetchone() != ("ok",):
            raise sqlite3.DatabaseError("it is damaged")
