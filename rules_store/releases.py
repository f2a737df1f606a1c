"""Releases: a library, its selector and their metrics, in a folder that never changes."""

import json
import re
import shutil
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, ValidationError

from evolution.grid import Grid
from evolution.member import Member
from rules_store.home import Home, Stored, read_verified, sha256
from rules_store.tables import RULES, decode_members
from selector.comparison import Standing
from selector.policy import Library
from selector.weights import Weights
from sim.errors import StoreError, shown
from sim.files import write_atomically

FORMAT = "dsevolve.release/1"
SHIPPED = Path(__file__).parent / "shipped"
MANIFEST, RULES_FILE, ANCESTORS_FILE, SELECTOR_FILE = (
    "release.json",
    "rules.parquet",
    "ancestors.parquet",
    "selector.npz",
)
_ID = re.compile(r"[0-9a-f]{12}")
_FIX = "Build again, or delete the file named current in DSEVOLVE_HOME to use the shipped release."


class Record(BaseModel):
    """How a release was made and how it did. `metrics` has the standings on each held-out split."""

    settings: dict[str, Any]
    skeletons: list[str]
    grid: Grid
    search: dict[str, Any]
    best_rule: str
    training: dict[str, Any]
    metrics: dict[str, list[Standing]]
    labels: list[Stored]


class Manifest(Record):
    """`release.json`. `files` gives the SHA-256 of each file beside it."""

    format: str = FORMAT
    id: str
    created: datetime
    files: dict[str, str]


@dataclass(frozen=True)
class Release:
    """A release on disk. Its files are read, and verified, when first needed."""

    folder: Path
    manifest: Manifest

    @classmethod
    def open(cls, folder: Path) -> Self:
        """Read a release's manifest."""
        path = folder / MANIFEST
        try:
            data = json.loads(path.read_bytes())
            if data["format"] != FORMAT:
                raise StoreError(
                    f"{path}: the format is {shown(data['format'])}, but this version reads "
                    f"{FORMAT}. Upgrade dsevolve."
                )
            return cls(folder, Manifest.model_validate(data))
        except OSError as error:
            raise StoreError(f"{path}: {error.strerror}. {_FIX}") from None
        except (ValidationError, ValueError, LookupError, TypeError):
            raise StoreError(f"{path}: the file is damaged. {_FIX}") from None

    def read(self, name: str) -> bytes:
        """One of the release's files."""
        return read_verified(self.folder / name, self.manifest.files.get(name, ""), _FIX)

    @cached_property
    def library(self) -> Library:
        """The rules' texts."""
        rows = RULES.decode(self.read(RULES_FILE), ["id", "text"])
        return Library({row["id"]: row["text"] for row in rows})

    @cached_property
    def weights(self) -> Weights:
        """The selector."""
        return Weights.from_bytes(self.read(SELECTOR_FILE))

    def members(self) -> list[Member]:
        """The library, fittest first."""
        return decode_members(self.read(RULES_FILE))

    def ancestors(self) -> list[Member]:
        """The rules that the library descends from and does not hold."""
        return decode_members(self.read(ANCESTORS_FILE))


def current_folder(home: Home) -> Path:
    """Where the release in use is: the home's current one, or else the one in the package."""
    pointer = home.root / "current"
    try:
        name = pointer.read_text(errors="replace").strip()
    except (FileNotFoundError, NotADirectoryError):
        return SHIPPED
    except OSError as error:
        raise StoreError(f"{pointer}: {error.strerror}. {_FIX}") from None
    if not _ID.fullmatch(name):
        raise StoreError(f"{pointer}: {shown(name)} is not a release's id. {_FIX}")
    return home.root / "releases" / name


def current_release(home: Home) -> Release:
    """The release in use."""
    return Release.open(current_folder(home))


def release_folders(home: Home) -> list[Path]:
    """The folders of the home's own releases."""
    return sorted(path for path in home.root.glob("releases/*") if _ID.fullmatch(path.name))


def publish(home: Home, files: dict[str, bytes], record: Record) -> Release:
    """Store a release whole, or not at all. Its id follows from its content."""
    digests = {name: sha256(content) for name, content in files.items()}
    name = sha256((json.dumps(digests) + record.model_dump_json()).encode())[:12]
    folder = home.root / "releases" / name
    if _is_whole(folder):
        return Release.open(folder)
    manifest = Manifest(**dict(record), id=name, created=datetime.now(UTC), files=digests)
    contents = files | {MANIFEST: manifest.model_dump_json(indent=1).encode() + b"\n"}
    staging = folder.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        # A damaged copy is mended file by file; a new release appears in one step.
        target = folder if folder.exists() else staging
        for file, content in contents.items():
            write_atomically(target / file, content)
        if target == staging:
            staging.rename(folder)
    except OSError as error:
        if not _is_whole(folder):  # Unless another build has just published the same.
            raise home.unwritable(error) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return Release.open(folder)


def promote(home: Home, release: Release) -> None:
    """Make one of the home's releases the current one, atomically."""
    home.write("current", f"{release.manifest.id}\n".encode())


def _is_whole(folder: Path) -> bool:
    try:
        release = Release.open(folder)
        for name in release.manifest.files:
            release.read(name)
    except StoreError:
        return False
    return True
