"""Changing which release is current, and the record of each change and refusal."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from typing import Any, Literal, NamedTuple

import pyarrow as pa
from filelock import FileLock

from rules_store import releases
from rules_store.home import Home
from rules_store.releases import Release
from rules_store.tables import PROMOTIONS
from selector.evaluation.evidence import Evidence
from sim.errors import InputError
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective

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


def outcomes(home: Home, objective: Objective = MAKESPAN) -> list[dict[str, Any]]:
    """The `history`, without any change that was stopped between its record and its switch."""
    current, kept = releases.current_name(home, objective), []
    for row in reversed(history(home, objective)):
        if row["action"] == "rejected":
            kept.append(row)
        elif current != row["previous"] or current == row["release"]:
            kept.append(row)
            current = row["previous"]
    return kept[::-1]


def _record(
    home: Home, action: Action, release: Release, previous: str, evidence: Evidence | None = None
) -> None:
    now = datetime.now(UTC).replace(tzinfo=None)
    row = {"recorded": now, "action": action, "release": release.name, "previous": previous}
    row["objective"] = release.objective.name
    home.put(PROMOTIONS.name, PROMOTIONS.encode([row | dict(evidence or {})]))


def _run_file(objective: Objective) -> str:
    """The file that names the run behind an objective's last promotion, and its release."""
    return f"prefect/promoted.{objective.name}"


def _switch(
    home: Home,
    release: Release,
    action: Action,
    evidence: Evidence | None = None,
    run: str | None = None,
) -> None:
    release.verify()
    previous = releases.current_name(home, release.objective)
    if previous != release.name:
        # The record comes first, so that no change can happen without one.
        _record(home, action, release, previous, evidence)
        if run or (home.root / _run_file(release.objective)).exists():
            home.write(_run_file(release.objective), f"{release.name} {run or ''}".encode())
        home.write(releases.current_file(release.objective), f"{release.name}\n".encode())


def promote(home: Home, release: Release, action: Action = "promote") -> None:
    """Make a release its objective's current one, atomically, once it is seen to be whole."""
    with exclusive(home):
        _switch(home, release, action)


class Ruling(NamedTuple):
    """The release that was current `before` a candidate was judged, and whether that now is."""

    before: str
    promoted: bool


def judge(
    home: Home,
    candidate: Release,
    base: str,
    evidence: Evidence | None,
    action: Action = "refresh",
    run: str | None = None,
    *,
    always: bool = False,
) -> Ruling:
    """Promote a candidate if it beat `base` and that is still current. Either way, record it.

    Args:
        evidence: None if `base` is too damaged to play, so that any candidate beats it.
        run: names the run that promotes, for `undo`.
        always: promote it in any case.
    """
    with exclusive(home):
        now = releases.current_name(home, candidate.objective)
        won = now == base and (evidence is None or evidence.better)
        if won or always or now == candidate.name:
            _switch(home, candidate, action, evidence if now == base else None, run)
            return Ruling(now, promoted=True)
        _record(home, "rejected", candidate, base, evidence)
        return Ruling(now, promoted=False)


def predecessors(home: Home, objective: Objective = MAKESPAN) -> list[str]:
    """Where successive rollbacks would lead."""
    stack: list[str] = []
    for row in outcomes(home, objective):
        if row["action"] == "rollback":
            del stack[-1:]
        elif row["action"] != "rejected":
            stack.append(row["previous"])
    return stack[::-1]


def roll_back(home: Home, objective: Objective = MAKESPAN) -> Release:
    """Undo the last promotion that has not been undone."""
    with exclusive(home):
        return _roll_back(home, objective)


def _roll_back(home: Home, objective: Objective) -> Release:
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


def _promoting_run(home: Home, objective: Objective) -> str | None:
    with suppress(OSError, ValueError):
        release, run = (home.root / _run_file(objective)).read_text("utf-8").split(" ", 1)
        if release == releases.current_name(home, objective):
            return run or None
    return None


def promoting_runs(home: Home) -> set[str]:
    """The runs whose promotions are the last of their objectives, and still stand."""
    return {run for objective in OBJECTIVES.values() if (run := _promoting_run(home, objective))}


def undo(home: Home, run: str) -> list[Release]:
    """Roll back those of a run's promotions that still stand, and give the releases restored."""
    with exclusive(home):
        return [
            _roll_back(home, objective)
            for objective in OBJECTIVES.values()
            if _promoting_run(home, objective) == run
        ]


def evidence_in(row: dict[str, Any]) -> Evidence | None:
    """The evidence of a row of the `history`, if it has any."""
    return Evidence.model_validate(row) if row["scenarios"] else None
