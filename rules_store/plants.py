"""The plants that a home has learned, and which of them a scenario or a live shop is.

A plant is `plants/KEY.json`. If it has a current release of its own for an objective, the file
`plants/KEY.OBJECTIVE` names that.
"""

import json
import logging
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from pydantic import BaseModel, ConfigDict, Field

from rules_store.home import Home, sha256
from rules_store.plant_marks import Marks
from sim.errors import InputError, shown, suggestion
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario

FOLDER = "plants"
KEY_PATTERN = r"^[0-9a-f]{12}$"


class Plant(BaseModel):
    """A plant that may have releases of its own.

    Attributes:
        name: its live shop's id, or the name of the scenario that it was first seen in.
        shop: the id of the live shop that it is learned from. None if it is learned from files.
        imported: it came with a release from another home, where its shop may have had another id.
    """

    model_config = ConfigDict(frozen=True)

    key: str = Field(pattern=KEY_PATTERN)
    name: str
    shop: str | None = None
    marks: Marks
    imported: bool = False


def same_plant(a: Scenario, b: Scenario) -> bool:
    """Whether two scenarios are of one plant, so that `enrol` would not tell them apart."""
    return _alike(Marks.of(a), Marks.of(b))


def _alike(a: Marks, b: Marks) -> bool:
    return a.recognises(b) and b.recognises(a)


def plant_of(
    home: Home, scenario: Scenario, shop: str | None = None, objective: Objective | None = None
) -> Plant | None:
    """The plant whose release should plan a scenario, or the live shop with an id.

    It is the first of the `matches` that has a current release, or else the first of them all.

    Args:
        objective: only a release for this one counts.
    """
    if not all_plants(home):  # Which spares most homes the reading of every route.
        return None
    found = matches(home, Marks.of(scenario), shop, objective)
    return first_with_release(home, found, objective) or next(iter(found), None)


def enrol(home: Home, scenario: Scenario, shop: str | None = None) -> Plant:
    """The plant that a build, or a night's learning of a live shop, is for. It is made if new.

    Its marks are brought up to date. A new plant's key follows from the arguments alone.
    """
    seen = Marks.of(scenario)
    for known in matches(home, seen, shop):
        if known.shop == shop and (shop is not None or _alike(known.marks, seen)):
            changes = {"marks": known.marks.updated(seen), "imported": False}
            return keep(home, known.model_copy(update=changes))
    origin = [shop, seen.machines, seen.routes if shop is None else ()]
    key = sha256(json.dumps(origin).encode())[:12]
    while with_key(home, key):  # It was this plant's once, but its marks have moved on.
        key = sha256(key.encode())[:12]
    return keep(home, Plant(key=key, name=shop or scenario.name, shop=shop, marks=seen))


def keep(home: Home, plant: Plant) -> Plant:
    """Store a plant, and give it back."""
    home.write(f"{FOLDER}/{plant.key}.json", plant.model_dump_json().encode())
    return plant


def matches(
    home: Home, seen: Marks, shop: str | None = None, objective: Objective | None = None
) -> list[Plant]:
    """The plants whose releases may plan what was seen: the closest, then the last learned.

    A live shop's own plant comes first, unless not one of its machines is left. The plants of the
    home's other live shops are never among its matches.
    """
    own, alike = [], []
    for plant in all_plants(home):
        if shop is not None and plant.shop == shop:
            if plant.marks.shared_machines(seen):
                own.append(plant)
        elif (None in (shop, plant.shop) or plant.imported) and plant.marks.recognises(seen):
            alike.append(plant)
    own.sort(key=lambda each: _learned(home, each, objective), reverse=True)
    if len(alike) > 1:
        alike.sort(
            key=lambda each: (each.marks.closeness(seen), _learned(home, each, objective)),
            reverse=True,
        )
    return own + alike


def first_with_release(home: Home, among: list[Plant], objective: Objective | None) -> Plant | None:
    """The first that has a current release of its own for an objective, or for any."""
    return next((plant for plant in among if _learned(home, plant, objective)), None)


def lenders_to(home: Home, key: str, objective: Objective) -> list[Plant]:
    """The other plants whose releases may plan this one while it has none of its own."""
    plant = with_key(home, key)
    found = matches(home, plant.marks, plant.shop, objective) if plant else []
    return [each for each in found if each.key != key]


def current_file(key: str, objective: Objective) -> str:
    """The file in a home that names a plant's own current release."""
    return f"{FOLDER}/{key}.{objective.name}"


def _learned(home: Home, plant: Plant, objective: Objective | None) -> float:
    """When its current release last changed, or 0 if it has none."""
    latest = 0.0
    for each in [objective] if objective else OBJECTIVES.values():
        with suppress(FileNotFoundError):
            latest = max(latest, (home.root / current_file(plant.key, each)).stat().st_mtime)
    return latest


def all_plants(home: Home) -> list[Plant]:
    """The home's plants, by key. A damaged one gets a warning."""
    return list(filter(None, map(_plant_in, sorted(home.root.glob(f"{FOLDER}/*.json")))))


def with_key(home: Home, key: str) -> Plant | None:
    """The plant with a key, if the home has it."""
    return _plant_in(home.root / FOLDER / f"{key}.json")


def named(home: Home, name: str) -> Plant:
    """The plant with a name or a key.

    Raises:
        InputError: there is none, or there are several.
    """
    every = all_plants(home)
    found = [plant for plant in every if name in (plant.name, plant.key)]
    if len(found) > 1:
        keys = (f"{each.key} ({'a live shop' if each.shop else 'from files'})" for each in found)
        raise InputError(f"several plants are named {shown(name)}. Give a key: {', '.join(keys)}.")
    if not found:
        hint = suggestion(name, [plant.name for plant in every])
        raise InputError(f"there is no plant {shown(name)}.{hint} `dsevolve status` lists them.")
    return found[0]


def _plant_in(path: Path) -> Plant | None:
    try:
        status = path.stat()
    except (FileNotFoundError, NotADirectoryError):
        return None
    return _read(path, (status.st_ino, status.st_mtime_ns, status.st_size))


@lru_cache(maxsize=1024)
def _read(path: Path, _version: tuple[int, ...]) -> Plant | None:
    """Every live decision asks for the plants, so each version of a file is read once."""
    with suppress(OSError, ValueError):
        if (plant := Plant.model_validate_json(path.read_bytes())).key == path.stem:
            return plant
    logging.getLogger("dsevolve").warning(
        "%s cannot be read, so that plant's releases are not used. Restore it, or build again.",
        path,
    )
    return None
