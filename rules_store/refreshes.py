"""How the home's refreshes have gone, kept where it can be read while Prefect is down."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from itertools import count
from typing import Any

from filelock import FileLock, Timeout
from pydantic import AwareDatetime, BaseModel

from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.migrations.refreshes import record_from
from sim.errors import DsevolveError
from sim.model.objective import OBJECTIVES, Objective

FILE = "refresh.json"


class Refreshes(BaseModel):
    """The content of `FILE`.

    Attributes:
        expected_since: when `dsevolve up` first ran, and so scheduled the refresh.
        started: when the last refresh began.
        succeeded: when one last ended with a verdict for each objective that it served.
        failure: why the last one failed, if it did and could say so.
    """

    expected_since: AwareDatetime | None = None
    started: AwareDatetime | None = None
    succeeded: AwareDatetime | None = None
    failure: str | None = None


def read(home: Home) -> Refreshes:
    """The record. One that is missing or damaged is worked out from the verdicts."""
    with suppress(OSError, ValueError):
        return Refreshes.model_validate_json((home.root / FILE).read_bytes())
    verdicts = filter(None, (last_verdict(home, objective) for objective in OBJECTIVES.values()))
    return Refreshes.model_validate(record_from(verdicts))


def _update(home: Home, **changes: object) -> None:
    with promotions.exclusive(home):
        home.write(FILE, read(home).model_copy(update=changes).model_dump_json().encode())


def expect(home: Home) -> None:
    """Note that refreshes are scheduled from now on, unless they were already."""
    if read(home).expected_since is None:
        _update(home, expected_since=datetime.now(UTC))


@contextmanager
def _turn(home: Home, while_waiting: Callable[[], None]) -> Iterator[None]:
    home.require_writable()
    lock = FileLock(home.root / "refresh.lock")
    for attempt in count():
        with suppress(Timeout):
            lock.acquire(timeout=1)
            break
        if not attempt:
            logging.getLogger(__name__).info("Waiting for another refresh of this home to end")
        while_waiting()
    try:
        yield
    finally:
        lock.release()


@contextmanager
def one_refresh(home: Home, while_waiting: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Wait for any other refresh of the home, and then record how the block goes.

    Args:
        while_waiting: called each second of the wait, which it may end by raising.
    """
    with _turn(home, while_waiting):
        _update(home, started=datetime.now(UTC), failure=None)
        try:
            yield
        except Exception as error:
            with suppress(DsevolveError):  # A full disk must not hide the first error.
                _update(home, failure=str(error) or type(error).__name__)
            raise
        _update(home, succeeded=datetime.now(UTC))


def is_running(home: Home) -> bool:
    """Whether some process is inside `one_refresh`."""
    lock = home.root / "refresh.lock"
    if not lock.exists():
        return False
    try:
        with FileLock(lock, blocking=False):
            return False
    except OSError as error:
        return isinstance(error, Timeout)


def last_verdict(
    home: Home, objective: Objective, plant: str | None = None
) -> dict[str, Any] | None:
    """The row of `promotions` that an objective's last refresh left, for the home or a plant."""
    for row in reversed(promotions.outcomes(home, objective, plant)):
        turned_down = row["action"] == "rejected" and not is_a_build(home, row["release"])
        if row["action"] == "refresh" or turned_down:
            return dict(row)
    return None


def is_a_build(home: Home, name: str) -> bool:
    """Whether a release is still there, and a build made it and not a refresh."""
    with suppress(DsevolveError):
        return "refreshed_from" not in releases.find(home, name).manifest.settings
    return False
