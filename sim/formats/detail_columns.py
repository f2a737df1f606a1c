"""The jobs' details, such as the customer, as more columns of a plan's tables."""

from collections.abc import Iterable, Sequence

from sim.formats.spreadsheets import Cell
from sim.model.scenario import Job

# Each job may bring headers of its own. Those past this many share one last column.
MOST_DETAIL_COLUMNS = 50
_OTHERS = "other details"


class DetailColumns:
    """A column for each header that any of the jobs has, in the order in which they first appear.

    Args:
        taken: the plan's own headers. A detail that has one of them is headed as "end (job)",
            since a program that reads columns by name would take the one for the other.

    Attributes:
        headers: those to add to a table. There are none if no job has details.
    """

    def __init__(self, jobs: Sequence[Job], taken: Iterable[str]) -> None:
        found = list(dict.fromkeys(header for job in jobs for header in job.details))
        self._shown = dict.fromkeys(found[:MOST_DETAIL_COLUMNS])
        self._has_others = len(found) > MOST_DETAIL_COLUMNS
        self.headers: list[str] = []
        used = {header.casefold() for header in taken}
        for header in [*self._shown, *[_OTHERS] * self._has_others]:
            while header.strip().casefold() in used:
                header += " (job)"
            used.add(header.strip().casefold())
            self.headers.append(header)

    def cells(self, job: Job) -> list[Cell]:
        """A job's text under each of the `headers`."""
        cells: list[Cell] = [job.details.get(header) or None for header in self._shown]
        if self._has_others:
            rest = (f"{key}: {text}" for key, text in job.details.items() if key not in self._shown)
            cells.append("; ".join(rest) or None)
        return cells
