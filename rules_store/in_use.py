"""Which objectives a home uses, and so which of them the nightly refresh serves."""

import time
from contextlib import closing, suppress
from pathlib import Path

from rules_store import releases
from rules_store.home import Home
from selector.scheduling import SIMPLE
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective

RECENT_DAYS = 30
FOLDER = "planned"  # An empty file for each objective, as old as its last plan.


def note_plan(home: Home, objective: Objective, rule: str | None) -> None:
    """Note that a plan was made, if its `rule`, or none for the selector, follows the release.

    A home that does not exist or cannot be written has no refresh, and is left as it is.
    """
    if rule is None or rule.strip().lower() in ("best", SIMPLE):
        with suppress(OSError):
            (home.root / FOLDER).mkdir(exist_ok=True)
            (home.root / FOLDER / objective.name).touch()


def _is_recent(path: Path) -> bool:
    with suppress(OSError):
        return time.time() - path.stat().st_mtime < RECENT_DAYS * 86_400
    return False


def objectives_in_use(home: Home) -> list[Objective]:
    """Those with a current release of the home's own, an open shop, or a recent plan.

    In a home that uses none, it is makespan.
    """
    import pyarrow as pa  # Which `note_plan` must not wait for.

    from rules_store.journal import Journal
    from rules_store.tables import DECISIONS

    names = {
        name
        for name, objective in OBJECTIVES.items()
        if releases.current_name(home, objective) != releases.SHIPPED.name
        or _is_recent(home.root / FOLDER / name)
    }
    if journal := Journal.existing(home):
        with closing(journal):
            names.update(shop.objective for shop in journal.shops(closed=False))
    for path in home.root.glob(f"{DECISIONS.name}/*.parquet"):
        with suppress(OSError, pa.ArrowException):
            if _is_recent(path):
                names.update(DECISIONS.read(path.read_bytes(), ["objective"])[0].to_pylist())
    return [objective for name, objective in OBJECTIVES.items() if name in names] or [MAKESPAN]
