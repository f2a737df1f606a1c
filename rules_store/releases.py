"""Releases: a library, its selector and their metrics, in a folder that never changes."""

import json
import logging
import re
import shutil
import uuid
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import Any, Self

from pydantic import BaseModel, field_validator
from pydantic_core import to_json

from evolution.grid import Grid
from evolution.member import Member
from rules_store import plants
from rules_store.home import Home, Stored, read_verified, sha256
from rules_store.migrations import manifests
from rules_store.tables import decode_library, decode_members
from selector.evaluation.comparison import Standing
from selector.policy import Library
from selector.weights import Weights
from sim.errors import InputError, StoreError, shown
from sim.files import move, write_atomically
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective

FORMAT = "dsevolve.release/1"
SHIPPED = Path(__file__).parent / "shipped"
MANIFEST = "release.json"
RULES_FILE, ARCHIVE_FILE = "rules.parquet", "archive.parquet"
SELECTOR_FILE, SKELETONS_FILE = "selector.npz", "skeletons.json"
# Settings that only the shipped release has: the command that rebuilds it, that its stored
# skeletons stand in for ones that may not be passed on, and any other objective it was built for.
OF_SHIPPED = COMMAND, STAND_INS, BORROWED = "command", "stand_in_skeletons", "borrowed_from"
# Settings that only a plant's release has: the plant's key, and its name.
PLANT, PLANT_NAME = "plant", "plant_name"
# Where the record of the search has the text of the simple rule.
SIMPLE_RULE_KEY = "simple_rule"
FILES = (
    RULES_FILE,
    ARCHIVE_FILE,
    SELECTOR_FILE,
    SKELETONS_FILE,
    "archive.png",
    "evolution.png",
    "training.png",
    *manifests.RETIRED_FILES,
)
_ID = re.compile(r"[0-9a-f]{12}")
FIX = "Build it again, or pick another with `dsevolve releases promote`."


class Record(BaseModel):
    """How a release was made and how it did. `metrics` is by split, and `labels` by shard."""

    settings: dict[str, Any]
    skeletons: list[str]
    grid: Grid
    search: dict[str, Any]
    best_rule: str
    training: dict[str, Any]
    metrics: dict[str, list[Standing]]
    labels: dict[str, Stored]


class Manifest(Record):
    """`release.json`. `files` gives the SHA-256 of each file beside it."""

    format: str = FORMAT
    id: str
    created: datetime
    files: dict[str, str]

    @field_validator("files")
    @classmethod
    def _are_ours(cls, files: dict[str, str]) -> dict[str, str]:
        if not files.keys() <= set(FILES):
            raise ValueError("unknown file")
        return files

    @field_validator("settings")
    @classmethod
    def _has_a_known_objective(cls, settings: dict[str, Any]) -> dict[str, Any]:
        if (name := settings["objective"]) not in OBJECTIVES:
            raise StoreError(f"a release is for the objective {shown(name)}. Upgrade dsevolve.")
        return settings

    @field_validator("settings")
    @classmethod
    def _names_a_plant_by_key(cls, settings: dict[str, Any]) -> dict[str, Any]:
        if (key := settings.get(PLANT)) is not None and not _ID.fullmatch(key):
            raise ValueError("not a plant's key")
        return settings

    def record(self) -> Record:
        """The part that the id follows from."""
        return Record(**{name: getattr(self, name) for name in Record.model_fields})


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
            return cls(folder, Manifest.model_validate(manifests.up_to_date(data)))
        except OSError as error:
            raise StoreError(f"{path}: {error.strerror}. {FIX}") from None
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise StoreError(f"{path}: the file is damaged. {FIX}") from None

    def read(self, name: str) -> bytes:
        """One of the release's files."""
        return read_verified(self.folder / name, self.manifest.files.get(name, ""), FIX)

    @cached_property
    def library(self) -> Library:
        """The rules' texts."""
        return decode_library(self.read(RULES_FILE))

    @cached_property
    def weights(self) -> Weights:
        """The selector."""
        return Weights.from_bytes(self.read(SELECTOR_FILE))

    @property
    def simple_rule(self) -> str | None:
        """The text of its rule of a few terms, if it names one."""
        text = self.manifest.search.get(SIMPLE_RULE_KEY)
        return text if isinstance(text, str) else None

    def members(self) -> list[Member]:
        """The library, fittest first."""
        return decode_members(self.read(RULES_FILE))

    def archive(self) -> list[Member]:
        """The elites outside the library, and every rule that it or they descend from."""
        return decode_members(self.read(ARCHIVE_FILE))

    def verify(self) -> None:
        """Raise unless every file is whole."""
        for name in self.manifest.files:
            self.read(name)

    @property
    def name(self) -> str:
        """Its id, or "shipped" for one in the package, which changes with an upgrade."""
        return SHIPPED.name if self.is_shipped else self.folder.name

    @property
    def is_shipped(self) -> bool:
        """Whether it is in the package."""
        return self.folder == shipped_folder(self.objective)

    @property
    def objective(self) -> Objective:
        """What it was built for."""
        return OBJECTIVES[self.manifest.settings["objective"]]

    @property
    def plant(self) -> str | None:
        """The key of the plant that it was learned for. None if it is for any plant."""
        return self.manifest.settings.get(PLANT)

    @property
    def plant_name(self) -> str | None:
        """What that plant is called."""
        return self.plant and str(self.manifest.settings.get(PLANT_NAME, self.plant))


def shipped_folder(objective: Objective) -> Path:
    """Where the package keeps an objective's release."""
    return SHIPPED if objective is MAKESPAN else SHIPPED / objective.name


def current_file(objective: Objective, plant: str | None = None) -> str:
    """The file in a home that names an objective's current release, or a plant's own."""
    if plant:
        return plants.current_file(plant, objective)
    return "current" if objective is MAKESPAN else f"current.{objective.name}"


def own_name(home: Home, objective: Objective, plant: str | None = None) -> str | None:
    """What the `current_file` says. Without one a home has the shipped release, a plant none."""
    try:
        return (home.root / current_file(objective, plant)).read_text(errors="replace").strip()
    except (FileNotFoundError, NotADirectoryError):
        return None if plant else SHIPPED.name
    except OSError as error:
        raise StoreError(f"{error.filename}: {error.strerror}. {FIX}") from None


def _current(home: Home, objective: Objective, plant: str | None) -> tuple[str, str | None]:
    """The name of the release in use, and the plant whose `current_file` gives it."""
    if name := own_name(home, objective, plant):
        return name, plant
    return _inherited(home, objective, plant) if plant else ("", None)


def _inherited(home: Home, objective: Objective, plant: str) -> tuple[str, str | None]:
    for lender in plants.lenders_to(home, plant, objective):
        if name := own_name(home, objective, lender.key):
            return name, lender.key
    return _current(home, objective, None)


def inherited_name(home: Home, objective: Objective, plant: str) -> str:
    """The release that a plant uses without one of its own: a matching plant's, or the home's."""
    return _inherited(home, objective, plant)[0]


def current_name(home: Home, objective: Objective = MAKESPAN, plant: str | None = None) -> str:
    """The name of the `current_release`."""
    return _current(home, objective, plant)[0]


def current_folder(home: Home, objective: Objective = MAKESPAN, plant: str | None = None) -> Path:
    """Where the `current_release` is."""
    name, owner = _current(home, objective, plant)
    if name == SHIPPED.name:
        return shipped_folder(objective)
    if not _ID.fullmatch(name):
        path = home.root / current_file(objective, owner)
        raise StoreError(f"{path}: {shown(name)} is not a release's id. {FIX}")
    return home.root / "releases" / name


def current_release(
    home: Home, objective: Objective = MAKESPAN, plant: str | None = None
) -> Release:
    """The release in use: the home's current one, or else the one in the package.

    Args:
        plant: a plant's key. Its own release comes first, and then that of a plant that it matches.
    """
    return Release.open(current_folder(home, objective, plant))


def plants_with_release(home: Home) -> list[tuple[plants.Plant, Objective]]:
    """Each plant and objective for which the plant has a current release of its own."""
    return [
        (plant, objective)
        for plant in plants.all_plants(home)
        for objective in OBJECTIVES.values()
        if own_name(home, objective, plant.key)
    ]


def release_folders(home: Home) -> list[Path]:
    """The folders of the home's own releases."""
    return sorted(path for path in home.root.glob("releases/*") if _ID.fullmatch(path.name))


def all_releases(home: Home, objective: Objective = MAKESPAN) -> list[Release]:
    """An objective's releases, the plants' too, oldest first. A damaged one gets a warning."""
    found = []
    for folder in release_folders(home):
        try:
            found.append(Release.open(folder))
        except StoreError as error:
            logging.getLogger("dsevolve").warning("Left out: %s", error)
    found = [release for release in found if release.objective is objective]
    return sorted(found, key=lambda release: release.manifest.created)


def find(
    home: Home, name: str, objective: Objective = MAKESPAN, plant: str | None = None
) -> Release:
    """The release with an id, or the start of one, or an objective's "current" or "shipped"."""
    if name == "current":
        return current_release(home, objective, plant)
    folders = [f for f in (*release_folders(home), SHIPPED) if name and f.name.startswith(name)]
    if len(folders) != 1:
        many = "several releases start with" if folders else "there is no release"
        raise InputError(f"{many} {shown(name)}. `dsevolve releases` lists them.")
    return Release.open(shipped_folder(objective) if folders == [SHIPPED] else folders[0])


def publish(home: Home, files: dict[str, bytes], record: Record) -> Release:
    """Store a new release whole, or not at all."""
    digests = {name: sha256(content) for name, content in files.items()}
    made = Manifest(**dict(record), id="", created=datetime.now(UTC), files=digests)
    return store(home, files, made.model_dump(mode="json"))


def store(home: Home, files: dict[str, bytes], manifest: dict[str, Any]) -> Release:
    """The same for a `release.json` as it is written, of any version. The id follows from it."""
    record = {field: manifest[field] for field in Record.model_fields}
    name = sha256(json.dumps(manifest["files"]).encode() + to_json(record))[:12]
    folder = home.root / "releases" / name
    if _is_whole(folder):
        return Release.open(folder)
    contents = files | {MANIFEST: to_json(manifest | {"id": name}, indent=1) + b"\n"}
    staging = folder.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        # A damaged copy is mended file by file; a new release appears in one step.
        target = folder if folder.exists() else staging
        for file, content in contents.items():
            write_atomically(target / file, content)
        if target == staging:
            move(staging, folder)
    except OSError as error:
        if not _is_whole(folder):  # Unless another build has just published the same.
            raise home.unwritable(error) from None
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return Release.open(folder)


def _is_whole(folder: Path) -> bool:
    try:
        Release.open(folder).verify()
    except StoreError:
        return False
    return True
