"""Progress of long work: a bar in the Prefect UI and on a terminal, and lines in the log."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar, cast
from uuid import UUID

from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.futures import PrefectFuture
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

from flows.reports import text
from flows.supervision import stop_if_asked
from sim.errors import DsevolveError
from tasks.naming import with_subjects

Item = TypeVar("Item")
MOST_LINES_A_STAGE = 10
SECONDS_BETWEEN_UPDATES = 1
log = logging.getLogger(__name__)


class _Bar:
    """A bar in the UI. Each change waits for the server, so a very short stage has none."""

    def __init__(self, about: str) -> None:
        self._about, self._changed = about, time.monotonic()
        self._artifact: UUID | None = None

    def show(self, percent: float) -> None:
        """Move it, unless it has only just been moved and there is more to come."""
        due = time.monotonic() - self._changed > SECONDS_BETWEEN_UPDATES
        if self._artifact and (due or percent == 100):
            update_progress_artifact(self._artifact, percent, description=self._about)
        elif due:
            self._artifact = cast(UUID, create_progress_artifact(percent, description=self._about))
        if due:
            self._changed = time.monotonic()


def track(items: Sequence[Item], stage: str) -> Iterator[Item]:
    """Yield the items, showing how many are done. A cancelled run ends between two of them."""
    console = Console(stderr=True)
    columns = (
        SpinnerColumn(),
        f"{stage:<12}",
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        bar = _Bar(text(with_subjects(stage)))
        for done, item in enumerate(progress.track(items), start=1):
            stop_if_asked()
            yield item
            bar.show(100 * done / len(items))


@contextmanager
def working(stage: str) -> Iterator[None]:
    """Show a stage that is one piece of work."""
    for _ in track([stage], stage):
        yield


def gather(
    futures: Sequence[PrefectFuture[Item]],
    names: Sequence[object],
    stage: str,
    unit: str = "shards",
) -> list[Item]:
    """The results of parallel tasks. If some fail, the rest still finish and are kept."""
    began, step = time.monotonic(), -(-len(futures) // MOST_LINES_A_STAGE)
    for done, future in enumerate(track(futures, stage), start=1):
        future.wait()
        if done % step == 0 or done == len(futures):
            seconds = time.monotonic() - began
            log.info("%s: %d of %d %s done in %.0f s", stage, done, len(futures), unit, seconds)
    failed = {
        str(name): future.result(raise_on_failure=False)
        for name, future in zip(names, futures, strict=True)
        if not future.state.is_completed()
    }
    if failed:
        raise DsevolveError(
            f"{stage} failed for {', '.join(failed)}: {next(iter(failed.values()))}\n"
            f"The other {unit} are kept. Retry the run, or run it again, to redo only these."
        )
    return [future.result() for future in futures]
