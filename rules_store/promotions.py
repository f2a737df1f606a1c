"""Changing which release is current, and the record of each change and refusal."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any, Literal

import pyarrow as pa
from filelock import FileLock

from rules_store import releases
from rules_store.home import Home
from rules_store.releases import Release
from rules_store.tables import PROMOTIONS
from selector.evaluation.evidence import Evidence
from sim.errors import InputError
from sim.model.objective import MAKESPAN, Objective

Action = Literal["build", "refresh", "rejected", "promote", "rollback"]


@contextmanager
def exclusive(home: Home, name: str = "current") -> Iterator[None]:
    """One process at a time. The lock goes with its holder, however that ends."""
    home.require_writable()
    with FileLock(home.root / f"{name}.lock"):
        yield


def history(home: Home, objective: Objective = MAKESPAN) -> list[dict[str, Any]]:
    """An objective's rows of the `promotions` table, oldest first."""
    rows = []
    for path in home.root.glob(f"{PROMOTIONS.name}/*.parquet"):
        with suppress(OSError, pa.ArrowException):
            rows += PROMOTIONS.decode(path.read_bytes())
    rows = [row for row in rows if row["objective"] == objective.name]
    return sorted(rows, key=lambda row: row["recorded"])


def _record(
    home: Home, action: Action, release: Release, previous: str, evidence: Evidence | None = None
) -> None:
    now = datetime.now(UTC).replace(tzinfo=None)
    row = {"recorded": now, "action": action, "release": release.name, "previous": previous}
    row["objective"] = release.objective.name
    home.put(PROMOTIONS.name, PROMOTIONS.encode([row | dict(evidence or {})]))


def _switch(home: Home, release: Release, action: Action, evidence: Evidence | None = None) -> None:
    release.verify()
    previous = releases.current_name(home, release.objective)
    if previous != release.name:
        # The record comes first, so that no change can happen without one.
        _record(home, action, release, previous, evidence)
        home.write(releases.current_file(release.objective), f"{release.name}\n".encode())


def promote(home: Home, release: Release, action: Action = "promote") -> None:
    """Make a release its objective's current one, atomically, once it is seen to be whole."""
    with exclusive(home):
        _switch(home, release, action)


def judge(home: Home, candidate: Release, base: str, evidence: Evidence) -> bool:
    """Promote a candidate if it beat `base` and that is still current. Either way, record it."""
    with exclusive(home):
        now = releases.current_name(home, candidate.objective)
        if now == candidate.name:
            return True
        if evidence.better and now == base:
            _switch(home, candidate, "refresh", evidence)
            return True
        _record(home, "rejected", candidate, base, evidence)
        return False


def predecessors(home: Home, objective: Objective = MAKESPAN) -> list[str]:
    """Where successive rollbacks would lead."""
    stack: list[str] = []
    for row in history(home, objective):
        if row["action"] == "rollback":
            del stack[-1:]
        elif row["action"] != "rejected":
            stack.append(row["previous"])
    return stack[::-1]


def roll_back(home: Home, objective: Objective = MAKESPAN) -> Release:
    """Undo the last promotion that has not been undone."""
    with exclusive(home):
        earlier = predecessors(home, objective)
        if not earlier:
            raise InputError(
                "there is no promotion to undo. `dsevolve releases promote ID` picks any release."
            )
        release = releases.find(home, earlier[0], objective)
        release.verify()
        _record(home, "rollback", release, releases.current_name(home, objective))
        home.write(releases.current_file(release.objective), f"{release.name}\n".encode())
        return release
