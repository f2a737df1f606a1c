"""Which objectives a home uses, and so which of them the nightly refresh serves."""

import time
from contextlib import closing, suppress

import pyarrow as pa

from rules_store import releases
from rules_store.home import Home
from rules_store.journal import Journal
from rules_store.tables import DECISIONS
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective

RECENT_DAYS = 30


def objectives_in_use(home: Home) -> list[Objective]:
    """Those with a current release of the home's own, an open shop, or a recent `dsevolve run`.

    In a home that uses none, it is makespan.
    """
    names = {
        name
        for name, objective in OBJECTIVES.items()
        if releases.current_name(home, objective) != releases.SHIPPED.name
    }
    if journal := Journal.existing(home):
        with closing(journal):
            names.update(shop.objective for shop in journal.shops(closed=False))
    for path in home.root.glob(f"{DECISIONS.name}/*.parquet"):
        with suppress(OSError, pa.ArrowException):
            if time.time() - path.stat().st_mtime < RECENT_DAYS * 86_400:
                names.update(DECISIONS.read(path.read_bytes(), ["objective"])[0].to_pylist())
    return [objective for name, objective in OBJECTIVES.items() if name in names] or [MAKESPAN]
