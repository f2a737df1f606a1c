"""Changing which release is current, and the record of each change and refusal.

The home has a current release for each objective, and a plant may have its own. Each has its own
history. `plant` is a plant's key throughout, or None for the home.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal, NamedTuple

import pyarrow as pa
from filelock import FileLock

from rules_store import plants, releases
from rules_store.home import Home
from rules_store.releases import Release
from rules_store.tables import PROMOTIONS
from selector.evaluation.evidence import Evidence
from sim.errors import InputError, shown
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective

Action = Literal["build", "refresh", "rejected", "promote", "rollback"]
# Once someone has taken a plant back to an earlier release, no refresh replaces that for so long.
# Else the next night would find, on much the same history, much the same rules to be better.
HELD_DAYS = 14


@contextmanager
def exclusive(home: Home, name: str = "current") -> Iterator[None]:
    """One process at a time. The lock goes with its holder, however that ends."""
    home.require_writable()
    with FileLock(home.root / f"{name}.lock"):
        yield


@lru_cache(maxsize=20_000)
def _rows_in(path: Path, _changed: int) -> list[dict[str, Any]]:
    return PROMOTIONS.decode(path.read_bytes())


def history(
    home: Home, objective: Objective = MAKESPAN, plant: str | None = None
) -> list[dict[str, Any]]:
    """The rows of the `promotions` table for an objective and a plant, oldest first."""
    rows = []
    for path in home.root.glob(f"{PROMOTIONS.name}/*.parquet"):
        with suppress(OSError, pa.ArrowException):
            rows += _rows_in(path, path.stat().st_mtime_ns)
    own = (dict(row) for row in rows if (row["objective"], row["plant"]) == (objective.name, plant))
    return sorted(own, key=lambda row: row["recorded"])


def _own_before(row: dict[str, Any]) -> str | None:
    """What `releases.own_name` gave before a row's change."""
    return None if row["inherited"] else str(row["previous"])


def outcomes(
    home: Home, objective: Objective = MAKESPAN, plant: str | None = None
) -> list[dict[str, Any]]:
    """The `history`, without any change that was stopped between its record and its switch."""
    current, kept = releases.own_name(home, objective, plant), []
    for row in reversed(history(home, objective, plant)):
        if row["action"] == "rejected":
            kept.append(row)
        elif current != _own_before(row) or current == row["release"]:
            kept.append(row)
            current = _own_before(row)
    return kept[::-1]


def _now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def _end_of_hold(plant: str | None) -> datetime | None:
    return _now() + timedelta(days=HELD_DAYS) if plant else None


def held_until(home: Home, objective: Objective, plant: str | None) -> datetime | None:
    """Until when, in UTC, no refresh may replace a plant's release. None if one may now.

    A build or a promotion by hand ends the hold. A plant without a release of its own is held with
    those that it matches, since it was planned by the release that was given up.
    """
    keys = [plant] if plant else []
    if plant and not releases.own_name(home, objective, plant):
        keys += [each.key for each in plants.lenders_to(home, plant, objective)]
    rows = (row for key in keys for row in outcomes(home, objective, key))
    changes = (row for row in rows if row["action"] != "rejected")
    last = max(changes, key=lambda row: row["recorded"], default={})
    until: datetime | None = last.get("held_until")
    return until if until and until > _now() else None


def _record(
    home: Home,
    action: Action,
    release: Release,
    plant: str | None,
    previous: str,
    evidence: Evidence | None = None,
    held: datetime | None = None,
) -> None:
    row = {
        "recorded": _now(),
        "action": action,
        "release": release.name,
        "previous": previous,
        "objective": release.objective.name,
        "plant": plant,
        "inherited": releases.own_name(home, release.objective, plant) is None,
        "held_until": held,
    }
    home.put(PROMOTIONS.name, PROMOTIONS.encode([row | dict(evidence or {})]))


def _run_file(objective: Objective, plant: str | None) -> str:
    """The file that names the run behind the last promotion, and its release."""
    return f"prefect/promoted.{objective.name}" + (f".{plant}" if plant else "")


def _switch(
    home: Home,
    release: Release,
    plant: str | None,
    action: Action,
    evidence: Evidence | None = None,
    run: str | None = None,
    held: datetime | None = None,
) -> None:
    release.verify()
    aim = release.objective
    if releases.own_name(home, aim, plant) != release.name:
        # The record comes first, so that no change can happen without one.
        previous = releases.current_name(home, aim, plant)
        _record(home, action, release, plant, previous, evidence, held)
        if run or (home.root / _run_file(aim, plant)).exists():
            home.write(_run_file(aim, plant), f"{release.name} {run or ''}".encode())
        home.write(releases.current_file(aim, plant), f"{release.name}\n".encode())


def promote(
    home: Home, release: Release, action: Action = "promote", plant: str | None = None
) -> None:
    """Make a release current for its objective and its plant, atomically, if it is whole.

    Args:
        plant: the only plant that is to use a release that is for any, such as the shipped one.

    Raises:
        InputError: the release was learned for another plant.
    """
    if plant and release.plant not in (None, plant):
        raise InputError(
            f"release {release.name} was learned for the plant {shown(release.plant_name)}, and "
            "plans no other. Leave out --plant, or pick another release."
        )
    plant = plant or release.plant
    with exclusive(home):
        is_back = not release.plant or release.name in predecessors(home, release.objective, plant)
        _switch(home, release, plant, action, held=_end_of_hold(plant) if is_back else None)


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

    A refresh's candidate also stays out while its plant is `held_until` some time.

    Args:
        evidence: None if `base` is too damaged to play, so that any candidate beats it.
        run: names the run that promotes, for `undo`.
        always: promote it in any case.
    """
    plant = candidate.plant
    with exclusive(home):
        now = releases.current_name(home, candidate.objective, plant)
        held = held_until(home, candidate.objective, plant) if action == "refresh" else None
        won = now == base and (evidence is None or (evidence.better and not held))
        if won or always or now == candidate.name:
            _switch(home, candidate, plant, action, evidence if now == base else None, run)
            return Ruling(now, promoted=True)
        _record(home, "rejected", candidate, plant, base, evidence, held)
        return Ruling(now, promoted=False)


def standing(home: Home, objective: Objective, plant: str | None) -> list[dict[str, Any]]:
    """The rows of the promotions that have not been undone, the last first."""
    stack: list[dict[str, Any]] = []
    for row in outcomes(home, objective, plant):
        if row["action"] == "rollback":
            del stack[-1:]
        elif row["action"] != "rejected":
            stack.append(row)
    return stack[::-1]


def predecessors(
    home: Home, objective: Objective = MAKESPAN, plant: str | None = None
) -> list[str]:
    """Where successive rollbacks would lead. A plant's last leads to what it would now inherit."""
    return [
        releases.inherited_name(home, objective, plant)
        if plant and row["inherited"]
        else row["previous"]
        for row in standing(home, objective, plant)
    ]


def roll_back(home: Home, objective: Objective = MAKESPAN, plant: str | None = None) -> Release:
    """Undo the last promotion that has not been undone, and give the release now in use."""
    with exclusive(home):
        return _roll_back(home, objective, plant, _end_of_hold(plant))


def give_up(home: Home, objective: Objective, plant: str, name: str) -> bool:
    """`roll_back` a plant only if its own current release has that name, and say whether it did."""
    with exclusive(home):
        if is_current := releases.own_name(home, objective, plant) == name:
            _roll_back(home, objective, plant, _end_of_hold(plant))
        return is_current


def _roll_back(
    home: Home, objective: Objective, plant: str | None, held: datetime | None = None
) -> Release:
    promoted = standing(home, objective, plant)
    if not promoted:
        of_plants = plant is None and releases.plants_with_release(home)
        raise InputError(
            "there is no promotion to undo. `dsevolve releases promote ID` picks any release."
            + (" To undo a plant's, add --plant NAME." if of_plants else "")
        )
    release = releases.find(home, predecessors(home, objective, plant)[0], objective)
    release.verify()
    previous = releases.current_name(home, objective, plant)
    _record(home, "rollback", release, plant, previous, held=held)
    file = releases.current_file(objective, plant)
    if promoted[0]["inherited"]:
        (home.root / file).unlink()
    else:
        home.write(file, f"{release.name}\n".encode())
    return release


def lines(home: Home) -> list[tuple[Objective, str | None]]:
    """Each objective and plant that has a current release of its own. The home has all four."""
    of_plants = [(aim, plant.key) for plant, aim in releases.plants_with_release(home)]
    return [*((aim, None) for aim in OBJECTIVES.values()), *of_plants]


def _promoting_run(home: Home, objective: Objective, plant: str | None) -> str | None:
    with suppress(OSError, ValueError):
        release, run = (home.root / _run_file(objective, plant)).read_text("utf-8").split(" ", 1)
        if release == releases.own_name(home, objective, plant):
            return run or None
    return None


def promoting_runs(home: Home) -> set[str]:
    """The runs whose promotions are the last of their objectives and plants, and still stand."""
    return {run for line in lines(home) if (run := _promoting_run(home, *line))}


def undo(home: Home, run: str) -> list[Release]:
    """Roll back those of a run's promotions that still stand, and give the releases restored."""
    with exclusive(home):
        return [
            _roll_back(home, *line) for line in lines(home) if _promoting_run(home, *line) == run
        ]


def evidence_in(row: dict[str, Any]) -> Evidence | None:
    """The evidence of a row of the `history`, if it has any."""
    return Evidence.model_validate(row) if row["scenarios"] else None
