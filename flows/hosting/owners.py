"""Which processes of a home are still alive to finish their runs.

A Prefect server cannot tell a run that is working from one whose process was killed. So each
worker, and each process that runs a flow, takes a name and holds a lock under it. The name is a
label of its runs, and the system frees the lock however the process ends.
"""

import re
import shutil
import time
import uuid
from contextlib import suppress
from functools import cache
from typing import Literal

from filelock import FileLock, Timeout

from rules_store.home import Home

FOLDER = "prefect/owners"
# Prefect's worker sets the first label. The second is the process's name and the run's attempt.
WORKER_LABEL, PROCESS_LABEL = "prefect.worker.name", "dsevolve.process"
WORKER_VARIABLE = "DSEVOLVE_WORKER"  # Tells a run the name of its worker.
KEPT_DAYS = 30
_NAME = re.compile(r"dsevolve-[0-9a-f]{12}")

Life = Literal["alive", "ended", "unknown"]


class Owner:
    """A new name, which is alive until `end` is called or this process ends."""

    def __init__(self, home: Home) -> None:
        self.name = f"dsevolve-{uuid.uuid4().hex[:12]}"
        self._lock = _lock(home, self.name)
        try:
            (home.root / FOLDER / self.name).mkdir(parents=True)
            self._lock.acquire()
        except OSError as error:
            raise home.unwritable(error) from None

    def end(self) -> None:
        """Give up the name, and with it any runs that are unfinished."""
        self._lock.release()


def _lock(home: Home, name: str) -> FileLock:
    # In a folder that outlasts it, since a lock's file may be deleted when it is freed.
    return FileLock(home.root / FOLDER / name / "lock", thread_local=False)


@cache
def this_process(home: Home) -> Owner:
    """The owner of the runs in this process."""
    return Owner(home)


def life_of(home: Home, name: str) -> Life:
    """Whether an owner is alive. One of another home is unknown."""
    if not _NAME.fullmatch(name) or not (home.root / FOLDER / name).is_dir():
        return "unknown"
    try:
        with _lock(home, name).acquire(blocking=False):
            return "ended"
    except Timeout:
        return "alive"


def forget_old(home: Home) -> None:
    """Delete the names that were taken over `KEPT_DAYS` ago and have ended."""
    for folder in home.root.glob(f"{FOLDER}/*"):
        with suppress(OSError):
            old = time.time() - folder.stat().st_mtime > KEPT_DAYS * 86_400
            if old and life_of(home, folder.name) == "ended":
                shutil.rmtree(folder)
