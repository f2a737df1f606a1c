"""Progress of long work: a bar in the Prefect UI and on a terminal, or a line in a log."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar, cast
from uuid import UUID

from prefect.artifacts import create_progress_artifact, update_progress_artifact
from prefect.futures import PrefectFuture
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

from sim.errors import DsevolveError

Item = TypeVar("Item")


def track(items: Sequence[Item], stage: str) -> Iterator[Item]:
    """Yield the items, showing how many are done."""
    console, began = Console(stderr=True), time.monotonic()
    columns = (
        SpinnerColumn(),
        f"{stage:<12}",
        BarColumn(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=console, disable=not console.is_terminal) as progress:
        bar = create_progress_artifact(0.0, description=stage)
        for done, item in enumerate(progress.track(items), start=1):
            yield item
            update_progress_artifact(cast(UUID, bar), 100 * done / len(items), description=stage)
    if not console.is_terminal:
        console.print(f"{stage}: done in {time.monotonic() - began:.0f} s")


def announce(text: str) -> None:
    """Say what the next stages belong to."""
    Console(stderr=True).print(text, markup=False, highlight=False)


@contextmanager
def working(stage: str) -> Iterator[None]:
    """Show a stage that is one piece of work."""
    for _ in track([stage], stage):
        yield


def gather(
    futures: Sequence[PrefectFuture[Item]], names: Sequence[object], stage: str
) -> list[Item]:
    """The results of parallel tasks. If some fail, the rest still finish and are kept."""
    for future in track(futures, stage):
        future.wait()
    failed = {
        str(name): future.result(raise_on_failure=False)
        for name, future in zip(names, futures, strict=True)
        if not future.state.is_completed()
    }
    if failed:
        raise DsevolveError(
            f"{stage} failed for {', '.join(failed)}: {next(iter(failed.values()))}\n"
            "The other shards are kept. Retry the run, or run it again, to redo only these."
        )
    return [future.result() for future in futures]
