"""Printing. Users' text is never read as markup or as terminal codes."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from selector.evaluation.comparison import Standing, yardsticks
from sim.errors import printable
from sim.model.objective import Objective
from tasks.proposers import Usage


def print_table(
    columns: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    right: Iterable[int] = (),
    wrap: Sequence[int] = (),
) -> None:
    """A table. `right` lists the columns that hold numbers, and `wrap` the only ones to wrap."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table, numeric = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False), set(right)
    for index, column in enumerate(columns):
        table.add_column(
            Text(printable(column)),
            justify="right" if index in numeric else "left",
            overflow="fold",
            no_wrap=bool(wrap) and index not in wrap,
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console()
    if not console.is_terminal:
        console.width = 10_000  # A row stays on one line in a pipe or a file.
    console.print(table)


def print_standings(
    standings: Iterable[Standing], objective: Objective, *, mean: bool = True
) -> None:
    """Methods side by side. `mean` says that their costs are means over several scenarios."""
    percentages = yardsticks(objective)
    headers = "method", f"mean {objective.title}" if mean else objective.title, *percentages
    rows = [
        (
            s.method,
            f"{s.mean_cost:.1f}",
            *(f"{getattr(s, field):.1f}%" for field in percentages.values()),
        )
        for s in standings
    ]
    print_table(headers, rows, right=range(1, len(headers)))


@contextmanager
def showing_model_progress() -> Iterator[None]:
    """Print what is logged about calls to a model, for a command that runs outside a flow."""
    log, handler = logging.getLogger("evolution.llm"), logging.StreamHandler()
    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


def print_usage(usage: Usage) -> None:
    """What was asked of a language model, if anything, and how much of it was valid."""
    spending = usage.spending
    if not spending.calls:
        return
    cost = f", costing ${spending.cost:.4f}" if spending.cost else ""
    cap = " The cap was reached, which ended the search." if spending.capped else ""
    print(f"\n{spending.calls} model call(s) in all, stored ones included{cost}.{cap}\n")
    rows = [
        (operator, t.asked, f"{t.valid / t.asked:.0%}", f"{(t.valid + t.repaired) / t.asked:.0%}")
        for operator, t in usage.replies.items()
    ]
    print_table(("operator", "replies", "valid", "after repair"), rows, right=(1, 2, 3))
