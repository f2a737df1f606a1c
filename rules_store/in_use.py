"""Which objectives and plants a home uses, and so which releases the nightly refresh serves."""

import time
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from rules_store import plants, releases
from rules_store.home import Home
from rules_store.plants import Plant
from selector.scheduling import SIMPLE
from sim.errors import DsevolveError
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective
from sim.model.scenario import Scenario

if TYPE_CHECKING:
    from rules_store.journal import ShopRow

RECENT_DAYS = 30
FOLDER = "planned"  # An empty file for each objective and plant, as old as its last plan.


def _plan_file(home: Home, objective: Objective, plant: Plant | None = None) -> Path:
    return home.root / FOLDER / (f"{objective.name}.{plant.key}" if plant else objective.name)


def note_plan(home: Home, scenario: Scenario, objective: Objective, rule: str | None) -> None:
    """Note that a plan was made, if its `rule`, or none for the selector, follows the release.

    It counts for the scenario's plant, and for the home unless that plant's release made it. A home
    that does not exist or cannot be written has no refresh, and is left as it is.
    """
    if rule is None or rule.strip().lower() in ("best", SIMPLE):
        with suppress(OSError):
            (home.root / FOLDER).mkdir(exist_ok=True)
            if plant := plants.plant_of(home, scenario, objective=objective):
                _plan_file(home, objective, plant).touch()
            if not (plant and releases.own_name(home, objective, plant.key)):
                _plan_file(home, objective).touch()


def _is_recent(path: Path) -> bool:
    with suppress(OSError):
        return time.time() - path.stat().st_mtime < RECENT_DAYS * 86_400
    return False


def _open_shops(home: Home) -> list["ShopRow"]:
    from rules_store.journal import Journal  # Which `note_plan` must not wait for.

    if (journal := Journal.existing(home)) is None:
        return []
    with closing(journal):
        return journal.shops(closed=False)


def objectives_in_use(home: Home) -> list[Objective]:
    """Those whose home-wide release is in use: it is the home's own, or has made a recent plan.

    An open shop counts only for makespan, since one that is planned for a sum over jobs is learned
    as a plant. In a home that has nothing at all to refresh, it is makespan.
    """
    names, shops = _recently_decided(home), _open_shops(home)
    names.update(shop.objective for shop in shops if not OBJECTIVES[shop.objective].is_sum)
    used = [
        objective
        for name, objective in OBJECTIVES.items()
        if name in names
        or releases.current_name(home, objective) != releases.SHIPPED.name
        or _is_recent(_plan_file(home, objective))
    ]
    return used if used or shops or plants_in_use(home) else [MAKESPAN]


def _recently_decided(home: Home) -> set[str]:
    """The objectives of the recent logged decisions that no plant's release made."""
    import pyarrow as pa

    from rules_store.tables import DECISIONS

    made: set[tuple[str, str]] = set()
    for path in filter(_is_recent, home.root.glob(f"{DECISIONS.name}/*.parquet")):
        with suppress(OSError, pa.ArrowException):
            columns = DECISIONS.read(path.read_bytes(), ["objective", "release"]).to_pydict()
            made.update(zip(columns["objective"], columns["release"], strict=True))
    return {objective for objective, release in made if not _is_of_a_plant(home, release)}


def _is_of_a_plant(home: Home, name: str) -> bool:
    with suppress(DsevolveError):
        return releases.find(home, name).plant is not None
    return False


def plants_in_use(home: Home) -> list[tuple[Plant, Objective]]:
    """The plants without an open shop that are still to be learned, and for what.

    Each has a current release that was learned for it, or a build that was turned down. It also has
    a recent plan or build.
    """
    live = {shop.id for shop in _open_shops(home)}
    return [
        (plant, objective)
        for plant in plants.all_plants(home)
        for objective in OBJECTIVES.values()
        if plant.shop not in live and _is_in_use(home, plant, objective)
    ]


def _is_in_use(home: Home, plant: Plant, objective: Objective) -> bool:
    from rules_store import promotions, refreshes

    rows = promotions.history(home, objective, plant.key)
    rejected = [
        row
        for row in rows
        if row["action"] == "rejected" and refreshes.is_a_build(home, row["release"])
    ]
    if not (rejected or _is_of_a_plant(home, releases.own_name(home, objective, plant.key) or "")):
        return False
    builds = rejected + [row for row in rows if row["action"] in ("build", "promote")]
    since = datetime.now(UTC).replace(tzinfo=None) - timedelta(days=RECENT_DAYS)
    is_planned = _is_recent(_plan_file(home, objective, plant))
    return is_planned or any(row["recorded"] > since for row in builds)
