"""Deleting what is old and that nothing kept needs."""

import logging
import shutil
import time
from contextlib import suppress
from pathlib import Path

from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.releases import Release

RELEASE_DAYS, WORK_DAYS = 30, 7
NEWEST_KEPT = ROLLBACKS_KEPT = 5
WORK_FOLDERS = ("skeletons", "generations", "libraries", "charts", "labels", "selectors", "results")


def _older(path: Path, days: int) -> bool:
    with suppress(FileNotFoundError):  # A build beside this one has renamed its partial file.
        return time.time() - path.stat().st_mtime > days * 86_400
    return False


def _delete(path: Path) -> bool:
    """Whether it could be done. Windows refuses while a file is open, so that waits a night."""
    try:
        if path.is_dir():
            # Renamed first, so that a release is never seen half deleted.
            shutil.rmtree(path.rename(path.with_name(f".{path.name.strip('.')}.partial")))
        else:
            path.unlink()
    except FileNotFoundError:
        return False
    except OSError as error:
        logging.getLogger(__name__).warning("%s was not deleted: %s", path, error.strerror)
        return False
    return True


def prune(home: Home, *, dry_run: bool = False) -> list[Path]:
    """Delete old releases and work files, and list them.

    A release goes after 30 days, unless it is current or within five rollbacks, for the home or
    for a plant, or among the five newest. A work file goes 7 days after its last use, unless a kept
    release lists it. If a kept release cannot be read, nothing is deleted.
    """
    with promotions.exclusive(home):
        folders = sorted(releases.release_folders(home), key=lambda folder: folder.stat().st_mtime)
        kept = set()
        for line in promotions.lines(home):
            kept.add(releases.current_name(home, *line))
            kept.update(promotions.predecessors(home, *line)[:ROLLBACKS_KEPT])
        old = [f for f in folders[:-NEWEST_KEPT] if f.name not in kept and _older(f, RELEASE_DAYS)]
        needed = {
            home.root / stored.path
            for folder in folders
            if folder not in old
            for stored in Release.open(folder).manifest.labels.values()
        }
        files = [path for folder in WORK_FOLDERS for path in home.root.glob(f"{folder}/*")]
        files += home.root.glob("releases/.*.partial")
        doomed = old + [path for path in files if path not in needed and _older(path, WORK_DAYS)]
        return [path for path in doomed if dry_run or _delete(path)]
