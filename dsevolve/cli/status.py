"""`status`."""

import json
import os
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.filesize import decimal

from dsevolve.cli import options
from dsevolve.cli.releases import summary_of
from rules_store import plants, promotions, refreshes, releases
from rules_store.home import Home
from rules_store.journal import Journal
from rules_store.plants import Plant
from sim.errors import DsevolveError, printable
from sim.model.objective import OBJECTIVES, Objective

OVERDUE_EXIT_CODE = 1
MOST_SHOPS_SHOWN = 10
_OUTCOMES = {
    "running": "still running",
    "succeeded": "finished",
    "failed": "failed",
    "stopped": "was cancelled or stopped before its end",
}


def status(
    max_age: Annotated[
        float,
        typer.Option(min=0, max=100_000, help="Hours without a refresh before one is overdue."),
    ] = 30,
    as_json: options.Json = False,
) -> None:
    """Show the current releases, the last and the next refresh, open shops and disk used.

    The exit code is 1 if the refresh is overdue, so a monitor can call it.
    """
    home = Home.from_environment()
    report: dict[str, Any] = {
        "home": str(home.root),
        "releases": [_release(home, objective) for objective in OBJECTIVES.values()],
        "plants": [each for plant in plants.all_plants(home) for each in _of_plant(home, plant)],
        "refresh": _last_refresh(home, max_age) | _next_refresh(home),
        "open_shops": _open_shops(home),
        "disk_bytes": _disk_used(home.root),
    }
    if as_json:
        print(json.dumps(report, default=datetime.isoformat))
    else:
        for heading, lines in _sections(report, max_age).items():
            for index, line in enumerate(lines):
                print(f"{'' if index else heading:<14}{printable(line)}")
    if report["refresh"]["overdue"]:
        raise typer.Exit(OVERDUE_EXIT_CODE)


def _in_utc(moment: datetime | None) -> datetime | None:
    return moment and moment.replace(tzinfo=UTC)


def _of_plant(home: Home, plant: Plant) -> list[dict[str, Any]]:
    """Its release for each objective that it has been learned for, or given a release for."""
    whose = {"plant": plant.key, "plant_name": plant.name, "shop": plant.shop}
    return [
        _release(home, objective, plant.key)
        | whose
        | {"own": releases.own_name(home, objective, plant.key) is not None}
        | {"held_until": _in_utc(promotions.held_until(home, objective, plant.key))}
        for objective in OBJECTIVES.values()
        if promotions.history(home, objective, plant.key)
    ]


def _release(home: Home, objective: Objective, plant: str | None = None) -> dict[str, Any]:
    """An objective's current release, and the verdict of its last refresh."""
    release, verdict = releases.current_release(home, objective, plant), None
    release.verify()
    if row := refreshes.last_verdict(home, objective, plant):
        evidence = promotions.evidence_in(row)
        verdict = {
            "recorded": row["recorded"].replace(tzinfo=UTC),
            "candidate": row["release"],
            "promoted": row["action"] == "refresh",
            "evidence": evidence and str(evidence),
        }
    return summary_of(release, release.name) | {"verdict": verdict}


def _last_refresh(home: Home, max_age: float) -> dict[str, Any]:
    record, outcome = refreshes.read(home), None
    if refreshes.is_running(home):
        outcome = "running"
    elif record.failure:
        outcome = "failed"
    elif record.started:
        finished = record.succeeded and record.succeeded >= record.started
        outcome = "succeeded" if finished else "stopped"
    since = record.succeeded or record.expected_since
    overdue = bool(since and datetime.now(UTC) - since > timedelta(hours=max_age))
    return dict(record) | {"outcome": outcome, "overdue": overdue}


def _next_refresh(home: Home) -> dict[str, Any]:
    """Its time, or else why none is known. No server is started to find out."""
    from flows.hosting.server import ADDRESS_FILE, running_server

    try:
        served = (home.root / ADDRESS_FILE).exists()
        if not (url := os.environ.get("PREFECT_API_URL") or (served and running_server(home))):
            return {"next": None, "why_no_next": "none, since dsevolve up is not running"}
        os.environ["PREFECT_API_URL"] = url
        home.require_writable()  # Prefect warns on import if its folder cannot be made.
        from flows.hosting.deployments import require_server
        from flows.hosting.nights import next_refresh

        require_server()
        due = next_refresh()
    except DsevolveError as error:
        return {"next": None, "why_no_next": f"unknown, since {error}"}
    unscheduled = "none is scheduled. See the refresh deployment's schedules in the Prefect UI"
    return {"next": due, "why_no_next": None if due else unscheduled}


def _open_shops(home: Home) -> list[dict[str, str]]:
    journal = Journal.existing(home)
    if journal is None:
        return []
    with closing(journal):
        shops = journal.shops(closed=False)
    return [{"id": shop.id, "objective": shop.objective} for shop in shops]


def _disk_used(root: Path) -> int:
    total = 0
    for folder, _, names in os.walk(root):
        for name in names:
            with suppress(OSError):  # A run may delete or rename it meanwhile.
                total += Path(folder, name).lstat().st_size
    return total


def _moment(moment: datetime) -> str:
    return f"{moment.astimezone(UTC):%Y-%m-%d %H:%M} UTC"


def _purpose(release: dict[str, Any]) -> str:
    if not release["plant"]:
        return str(release["objective"])
    source = "live" if release["shop"] else "from files"
    return f"{release['plant_name']} ({source}), {release['objective']}"


def _release_line(release: dict[str, Any]) -> str:
    held = f". Held until {_moment(until)}" if (until := release.get("held_until")) else ""
    if not release.get("own", True):
        return f"{_purpose(release)}: none of its own, so it uses {release['id']}{held}"
    made = f"a {release['made_by']} from {release['created']} UTC"
    return f"{_purpose(release)}: {release['id']}, {made}{held}"


def _sections(report: dict[str, Any], max_age: float) -> dict[str, list[str]]:
    """The report as lines under headings."""
    refresh, shops = report["refresh"], [shop["id"] for shop in report["open_shops"]]
    last = ["none yet"]
    if refresh["started"] and refresh["outcome"]:
        last = [f"began {_moment(refresh['started'])}, {_OUTCOMES[refresh['outcome']]}"]
        last += (refresh["failure"] or "").splitlines()
    for release in report["releases"] + report["plants"]:
        if verdict := release["verdict"]:
            fate = "went live" if verdict["promoted"] else "was turned down"
            replaced = verdict["promoted"] and verdict["candidate"] != release["id"]
            last.append(
                f"{_purpose(release)}, {_moment(verdict['recorded'])}: "
                f"{verdict['candidate']} {fate}, with {verdict['evidence']}"
                + (". It is no longer current" if replaced else "")
            )
    named = ", ".join(shops[:MOST_SHOPS_SHOWN]) + (", ..." if shops[MOST_SHOPS_SHOWN:] else "")
    sections = {
        "Home": [f"{report['home']}, using {decimal(report['disk_bytes'])}"],
        "Releases": list(map(_release_line, report["releases"])),
        "Plants": list(map(_release_line, report["plants"])),
        "Last refresh": last,
        "Next refresh": [_moment(refresh["next"]) if refresh["next"] else refresh["why_no_next"]],
        "Open shops": [f"{len(shops)}: {named}" if shops else "none"],
    }
    if refresh["overdue"]:
        sections["OVERDUE"] = [
            f"No refresh has finished in {max_age:g} hours. Keep dsevolve up running, or run "
            "dsevolve refresh."
        ]
    return sections
