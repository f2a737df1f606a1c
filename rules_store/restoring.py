"""Putting a backup in the place of what a home holds, which is kept aside."""

import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from filelock import FileLock, Timeout

from rules_store import backups, promotions
from rules_store.backups import Manifest
from rules_store.home import RESTORING, Home
from rules_store.journal import Journal
from sim.errors import InputError, StoreError
from sim.files import move

# The locks that are held while something works in a home.
_USERS = {"live.lock": "the service", "up.lock": "`dsevolve up`", "refresh.lock": "a refresh"}
_LOCKS_OF_RUNS = "prefect/owners/*/lock"


class Restored(NamedTuple):
    """When the backup was made, and where the home's earlier content is, if it had any."""

    created: datetime
    replaced: Path | None


def restore(home: Home, path: Path) -> Restored:
    """Nothing changes unless the backup is whole, and nothing is at work in the home."""
    home.require_writable()
    try:
        with _unused(home), tempfile.TemporaryDirectory(".partial", ".", home.root) as folder:
            manifest = _unpack(path, unpacked := Path(folder, "home"))
            shutil.rmtree(home.root / RESTORING, ignore_errors=True)  # Of one that was cut off.
            move(unpacked, home.root / RESTORING)
            return Restored(manifest.created, _swap(home))
    except OSError as error:
        raise home.unwritable(error) from None


@contextmanager
def _unused(home: Home) -> Iterator[None]:
    def taken(lock: Path, user: str) -> FileLock:
        try:
            (held := FileLock(lock)).acquire(timeout=1)
        except Timeout:
            raise InputError(
                f"{user} is at work in {home.root}, so nothing was restored. Stop it first, or "
                "restore into another folder by setting DSEVOLVE_HOME."
            ) from None
        return held

    with ExitStack() as stack:
        for name, user in _USERS.items():
            stack.callback(taken(home.root / name, user).release)
        for lock in home.root.glob(_LOCKS_OF_RUNS):
            taken(lock, "a build or another run").release()
        stack.enter_context(promotions.exclusive(home))
        yield


def _unpack(path: Path, folder: Path) -> Manifest:
    fix = "Nothing was restored. Give a file made by `dsevolve backup`."
    try:
        archive = zipfile.ZipFile(path)
    except (OSError, zipfile.BadZipFile) as error:
        problem = error.strerror if isinstance(error, OSError) else "it is cut short, or no backup"
        raise InputError(f"{path}: {problem}. {fix}") from None
    try:
        with archive:
            manifest = backups.manifest_of(archive)
            entries = {entry.filename.rstrip("/"): entry for entry in archive.infolist()}
            _require_room(folder.parent, sum(entry.file_size for entry in entries.values()))
            folder.mkdir()
            places = {name: archive.extract(entries[name], folder) for name in manifest.changed}
    except (KeyError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise InputError(
            f"{path}: it is damaged, no backup, or from a later version. {fix}"
        ) from None
    if journal := Journal.existing(Home(folder)):  # Which refuses a later format.
        journal.close()
    for name, place in places.items():
        os.utime(place, (manifest.changed[name],) * 2)
    return manifest


def _require_room(folder: Path, size: int) -> None:
    if size > (free := shutil.disk_usage(folder).free):
        raise StoreError(
            f"the backup unpacks to {size / 1e6:,.0f} MB, and the home's disk has "
            f"{free / 1e6:,.0f} MB free. Nothing was restored. Make room."
        )


def _swap(home: Home) -> Path | None:
    """While `RESTORING` exists, nothing else will use the home."""
    aside = home.root / backups.REPLACED / f"{datetime.now(UTC):%Y-%m-%dT%H-%M-%S.%f}"
    for old in list(home.root.iterdir()):
        stays = old.name in (RESTORING, backups.REPLACED) or old.match(".*.partial")
        if not (stays or backups.is_lock(old.name)):
            aside.mkdir(parents=True, exist_ok=True)
            move(old, aside / old.name)
    for new in list((home.root / RESTORING).iterdir()):
        move(new, home.root / new.name)
    (home.root / RESTORING).rmdir()
    return aside if aside.exists() else None
