"""The jobs that a link may name, by their ids, their orders and their parts."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

from sim.formats.tables.name_lists import KnownNames
from sim.formats.tables.table import Row, Table

COLUMNS = ("after", "goes_into")


class Link(NamedTuple):
    """One job that follows another, and the cell that says so.

    It is `inferred` if the cell is of a part's routing, and nothing else ties the two orders.
    """

    leader: str
    follower: str
    table: Table
    row: Row
    column: str
    inferred: bool = False


class Catalogue:
    """Every job, those that are closed or cancelled included.

    Args:
        of_jobs: the tables whose rows are of jobs, and not of parts.
        open_jobs: the ids of those that are to be scheduled.

    Attributes:
        ended: for each job that is not scheduled, whether it is cancelled, and not just closed.
    """

    def __init__(self, of_jobs: list[Table], open_jobs: Collection[str]) -> None:
        self.ended = {job: cancelled for table in of_jobs for job, cancelled in table.ended.items()}
        self.order_of = {job: job for job in (*open_jobs, *self.ended)}
        self.part_of: dict[str, str] = {}
        for row in (row for table in of_jobs for row in (*table.rows, *table.dropped)):
            if (job := row.cells["job"]) in self.order_of:
                self.order_of[job] = row.cells.get("order", self.order_of[job])
                if "part" in row.cells:
                    self.part_of.setdefault(job, row.cells["part"])
        self.of_order: dict[str, list[str]] = defaultdict(list)
        self.of_part: dict[str, list[str]] = defaultdict(list)
        items: dict[tuple[str, str], list[str]] = defaultdict(list)
        for job, order in self.order_of.items():
            self.of_order[order].append(job)
            if part := self.part_of.get(job):
                self.of_part[part].append(job)
                items[order, part].append(job)
        self._items = {key: self.likeliest(jobs) for key, jobs in items.items()}
        self.likeliest_of = {part: self.likeliest(jobs) for part, jobs in self.of_part.items()}
        self.known = KnownNames({*self.order_of, *self.of_order, *self.of_part})

    def beside(self, job: str, part: str) -> list[str]:
        """The likeliest jobs for a part in a job's own order."""
        return self._items.get((self.order_of[job], part), [])

    def likeliest(self, jobs: list[str]) -> list[str]:
        """Those that are open, or else one that is closed, or else one that is cancelled.

        An order that is not open may well have been replaced by one that is.
        """
        open_jobs = [job for job in jobs if job not in self.ended]
        return open_jobs or sorted(jobs, key=self.ended.__getitem__)[:1]
