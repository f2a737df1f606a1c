"""A whole home as one zip file, which can be made while the service and a refresh are at work."""

import os
import sqlite3
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

from pydantic import AwareDatetime, BaseModel

from rules_store import journal_file, journal_log, promotions
from rules_store.home import Home
from sim.errors import InputError, StoreError
from sim.files import move

MANIFEST = "dsevolve-backup.json"
# Where a restore puts what the home held.
REPLACED = "before-restore"
# These change in place, so SQLite must copy them.
_DATABASES = ("prefect/prefect.db", journal_file.FILE)
_LEFT_OUT = {
    REPLACED,
    "prefect/address",
    "prefect/ui",
    *(name + ending for name in _DATABASES for ending in ("", "-wal", "-shm", "-journal")),
}


class Manifest(BaseModel):
    """What a backup holds.

    Attributes:
        changed: each file and folder, and when it last changed, since pruning goes by that.
    """

    format: Literal["dsevolve.backup/1"] = "dsevolve.backup/1"
    created: AwareDatetime
    changed: dict[str, float]


def back_up(home: Home, path: Path) -> Manifest:
    """Write a backup, whole or not at all. It has every event that was answered before it began."""
    _require_sensible(home, path)
    manifest = Manifest(created=datetime.now(UTC), changed={})
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(".partial", ".", path.parent) as folder:
            with (partial := Path(folder, "backup")).open("wb") as file:
                with zipfile.ZipFile(
                    file, "w", zipfile.ZIP_DEFLATED, compresslevel=1, strict_timestamps=False
                ) as archive:
                    manifest.changed |= _add_files(home, archive)
                    manifest.changed |= _add_databases(home, archive, Path(folder))
                    archive.writestr(MANIFEST, manifest.model_dump_json())
                file.flush()
                os.fsync(file.fileno())
            move(partial, path)
    except OSError as error:
        raise StoreError(
            f"{error.filename or path}: {error.strerror}. No backup was made."
        ) from None
    return manifest


def manifest_of(archive: zipfile.ZipFile) -> Manifest:
    """Raises `KeyError` if the archive is no backup, and `ValueError` if it is not of this kind."""
    return Manifest.model_validate_json(archive.read(MANIFEST))


def is_lock(name: str) -> bool:
    """Whether a path within a home is a lock, which belongs to the processes of this machine."""
    is_an_owners = name.startswith("prefect/owners/") and name.endswith("/lock")
    return is_an_owners or (name.endswith(".lock") and "/" not in name)


def _require_sensible(home: Home, path: Path) -> None:
    if not home.root.is_dir() or all(is_lock(each.name) for each in home.root.iterdir()):
        raise InputError(f"{home.root} holds nothing to back up. Check DSEVOLVE_HOME.")
    if path.resolve().is_relative_to(home.root.resolve()):
        raise InputError(f"{path} is in the home, and would be lost with it. Give another path.")
    if path.exists():
        with suppress(OSError, zipfile.BadZipFile), zipfile.ZipFile(path) as earlier:
            if MANIFEST in earlier.namelist():
                return
        raise InputError(f"{path} exists, and is not a backup. Give the name of a new file.")


def _add_files(home: Home, archive: zipfile.ZipFile) -> dict[str, float]:
    changed = {}
    with promotions.exclusive(home):  # Nothing is promoted or pruned meanwhile.
        for path, name in _entries(home.root):
            with suppress(FileNotFoundError):  # A log has been renamed, or a link leads nowhere.
                time = path.stat().st_mtime
                archive.write(path, name)
                changed[name] = time
    return changed


def _entries(folder: Path, prefix: str = "") -> Iterator[tuple[Path, str]]:
    """Files and folders, with their names in the backup."""
    # A release appears after its labels, so once it has been listed they are all there.
    for path in sorted(folder.iterdir(), key=lambda each: (each.name != "releases", each.name)):
        name = prefix + path.name
        if name in _LEFT_OUT or is_lock(name) or path.match(".*.partial"):
            continue
        if path.is_dir():
            yield path, name
            yield from _entries(path, f"{name}/")
        elif path.is_file():
            yield path, name


def _add_databases(home: Home, archive: zipfile.ZipFile, scratch: Path) -> dict[str, float]:
    changed = {}
    for name in (name for name in _DATABASES if (home.root / name).exists()):
        source, copy = home.root / name, scratch / Path(name).name
        try:
            if name == journal_file.FILE:
                journal_log.require_own_log(source)
            journal_file.copy_database(source, copy)
        except sqlite3.Error as error:
            raise StoreError(f"{source} cannot be copied: {error}. No backup was made.") from None
        archive.write(copy, name)
        changed[name] = copy.stat().st_mtime
    return changed
