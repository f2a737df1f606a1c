"""What is done, running, cancelled or closed."""

from collections import defaultdict
from functools import lru_cache
from typing import Any, Literal

from sim.errors import shown
from sim.formats.tables.numbers import Numbers, plain
from sim.formats.tables.steps import Step
from sim.formats.tables.table import Row, Table, some

Status = Literal["waiting", "running", "done", "cancelled", "unknown"]

# fmt: off
_CALLED_OFF = (
    "cancelled", "canceled", "cancel", "void", "voided", "deleted", "scrapped", "obsolete",
    "rejected", "withdrawn", "storniert", "abgebrochen", "annulé", "annulée", "cancelado",
    "cancelada", "anulado", "annullato", "geannuleerd", "已取消", "取消",
)
_WORDS: dict[Status, tuple[str, ...]] = {
    "waiting": ("", "-", "open", "waiting", "planned", "not started", "ready", "pending", "new",
                "released", "confirmed", "to do", "scheduled", "approved", "queued", "offen"),
    "running": ("running", "started", "in progress"),
    "done": ("done", "finished", "complete", "completed"),
    # A step that is closed needs no more work, just as if it were cancelled.
    "cancelled": (*_CALLED_OFF, "closed", "shipped", "delivered", "abgeschlossen", "erledigt",
                  "technically completed", "已关闭"),
}
# fmt: on
_STATUSES = {word: status for status, words in _WORDS.items() for word in words}
# SAP lists several codes in one cell.
_CLOSING_CODES = {"teco", "clsd", "dlfl", "dlt", "cnf", "dlv", "tabg", "abgs"}
YES, NO = {"yes", "y", "true", "x", "ja", "wahr"}, {"no", "n", "false", "nein", "falsch"}


@lru_cache(maxsize=1024)
def status_of(cell: str) -> Status:
    """What a status cell says."""
    text = plain(cell)
    if text.startswith(("cancelled ", "canceled ", "closed ")) or _CLOSING_CODES & set(
        text.split()
    ):
        return "cancelled"
    return _STATUSES.get(text, "unknown")


def drop_closed(table: Table) -> set[str]:
    """Leave out the jobs and steps that are cancelled or closed, and give those jobs' ids."""
    if table.headers.keys().isdisjoint(("status", "order_status", "cancelled")):
        return set()
    jobs: dict[str, list[Row]] = defaultdict(list)
    for row in table.rows:
        jobs[table.name(row, "job")].append(row)
    flagged = _flagged(table, jobs)
    closed = {job for job, rows in jobs.items() if job in flagged or _is_closed(table, rows)}
    if closed:
        table.note(f"cancelled or closed, and so not scheduled: {some(sorted(closed))}.")
    table.ended |= {job: job in flagged or _is_called_off(jobs[job]) for job in sorted(closed)}
    table.dropped += [row for job in sorted(closed) for row in jobs[job]]
    kept = []
    for row in (row for row in table.rows if row.cells["job"] not in closed):
        if status_of(row.cells.get("status", "")) == "cancelled":
            table.note("a cancelled or closed row is left out, but not the rest of its job.", row)
            table.dropped.append(row)
        else:
            kept.append(row)
    table.rows = kept
    return closed


def _is_called_off(rows: list[Row]) -> bool:
    """Whether a job that is not scheduled will never be made, unlike one that has been."""
    cells = [row.cells.get("order_status", "") for row in rows]
    if not any(status_of(cell) in ("done", "cancelled") for cell in cells):
        cells = [row.cells.get("status", "") for row in rows]
    words = {word for cell in cells for word in plain(cell).split()}
    return not words.isdisjoint((*_CALLED_OFF, "dlfl", "dlt"))


def _flagged(table: Table, jobs: dict[str, list[Row]]) -> set[str]:
    """The jobs with a yes under "cancelled", a column that otherwise holds moments."""
    yes, no = YES, NO
    cells = table.distinct("cancelled")
    if (
        "0" in cells
        and cells <= {"0", "1"}
        and all("cancelled" in r[0].cells for r in jobs.values())
    ):
        yes, no = {"1"}, {"0"}
        table.note(f"{table.title('cancelled')} has only 0 and 1, which are read as no and yes.")
    answers = {cell: plain(cell) in yes for cell in cells if plain(cell) in yes | no}
    found = set()
    for row in table.rows if answers else ():
        if row.cells.get("cancelled") in answers and answers[row.cells.pop("cancelled")]:
            found.add(row.cells["job"])
    return found


def _is_closed(table: Table, rows: list[Row]) -> bool:
    for row in (row for row in rows if "order_status" in row.cells):
        status = status_of(table.name(row, "order_status"))
        if status in ("done", "cancelled"):
            return True
        if status != "waiting" and not ("status" in table.headers or "at_step" in row.cells):
            word = shown(row.cells["order_status"])
            table.note(
                f"an order that is {word} is scheduled whole, like any other.",
                row,
                topic=_topic(table, word),
            )
    # A job's status is on all of its rows or only on the first.
    given = {status_of(row.cells["status"]) for row in rows if "status" in row.cells}
    return given == {"cancelled"} and "status" in rows[0].cells


def _topic(table: Table, word: str) -> str:
    """Each word gets a note of its own, unless there are very many notes already."""
    return f"status {word}" if len(table.notes) < 50 else "status"


def progress_of(table: Table, steps: list[Step], numbers: Numbers) -> dict[str, Any]:
    """A job's steps that are done and the one that is running, from the steps' own statuses."""
    progress: dict[str, Any] = {"done": 0}
    for index, rows in enumerate(steps):
        statuses = [(_step_status(table, row, numbers), row) for row in rows]
        done, running = ([r for s, r in statuses if s == wanted] for wanted in ("done", "running"))
        if (done or running) and progress["done"] < index:
            earlier = steps[progress["done"]][0]
            raise table.error(
                (done + running)[0],
                "status",
                f"this step has begun, but step {earlier.cells.get('step', progress['done'] + 1)} "
                f"in row {earlier.number} is not done. Mark it done, or clear this.",
            )
        running = [row for row in running if "left" in row.cells] or running
        if running and (done or len({row.cells["machine"] for row in running}) > 1):
            raise table.error(
                running[-1], "status", "mark only the row of the machine that runs the step."
            )
        if running and "left" not in running[0].cells:
            raise table.error(
                running[0],
                None,
                'a running step needs its time left, in a column "left". Or clear its status, to '
                "schedule all of it.",
            )
        if running:
            left = numbers.duration(table, running[0], "left")
            progress["running"] = {"machine": table.name(running[0], "machine"), "left": left}
        progress["done"] += bool(done)
    return progress


def _step_status(table: Table, row: Row, numbers: Numbers) -> Status:
    cell = row.cells.get("status", "")
    status = status_of(cell)
    if status == "unknown":
        note = f'the status {shown(cell)} counts as not started, unlike "done" and "running".'
        table.note(note, row, topic=_topic(table, cell))
    if cell and status != "unknown":
        return status
    has_time_left = "left" in row.cells and numbers.duration(table, row, "left") > 0
    return "running" if has_time_left else "waiting"
