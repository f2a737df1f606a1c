"""Jobs' weights, from a routing table's column `weight` or `priority`.

Exports have such columns for other purposes too: masses, a priority for each step, a plant's own
codes. So a column that cannot be read stops the command only if the plan depends on it.
"""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import NamedTuple

from sim.errors import InputError, shown, suggestion
from sim.formats.options import ReadOptions
from sim.formats.tables.numbers import Numbers, plain
from sim.formats.tables.table import Row, Table, require_value
from sim.model.fields import MAX_WEIGHT

PRIORITIES = {"low": 0.5, "normal": 1.0, "high": 2.0, "rush": 4.0, "medium": 1.0, "urgent": 4.0}
_MASS = re.compile(r"[\d.,' ]+(k?gs?|mg|t|lbs?|oz|tons?|tonnes?)\.?")
_NUMBERED = re.compile(r"p?([-+]?\d{1,15})(?:[.,]0*)?")


class _Weight(NamedTuple):
    value: float
    row: Row


def read_weights(
    table: Table, numbers: Numbers, options: ReadOptions, notes: list[str], *, needed: bool
) -> dict[str, float]:
    """The weight of each job that has one, by id.

    Args:
        needed: whether the objective weighs jobs. If not, a fault is only a note, and every job
            weighs 1.
    """
    named = {text.partition("=")[0].strip() for text in options.column if text.strip()[-1] != "="}
    assumed: list[str] = []
    try:
        weights = _weights(table, numbers, assumed, confirmed="weight" in named)
        priorities = _priorities(table, options.priorities, assumed)
        _require_agreement(table, weights, priorities)
    except InputError as fault:
        if needed or options.priorities or named & {"weight", "priority"}:
            raise
        notes.append(f"{fault} (For now every job weighs 1, which the makespan does not mind.)")
        return {}
    notes += [f"{table.source}: {note}" for note in assumed]
    return {job: weight.value for job, weight in (priorities | weights).items()}


def _cells(table: Table, column: str) -> list[str]:
    spelt = {cell: plain(cell) for cell in table.distinct(column)}
    return [spelt[row.cells[column]] for row in table.rows if column in row.cells] if spelt else []


def _by_job(table: Table, column: str, read: Callable[[str], float]) -> dict[str, _Weight]:
    """A column's value for each job. It may be on any of the job's rows, but they must agree."""
    found: dict[str, _Weight] = {}
    leave_out = f"leave the column out with --column {column}="
    read = lru_cache(maxsize=4096, typed=True)(read)
    for row in (row for row in table.rows if column in row.cells):
        try:
            value = read(require_value(row.cells[column]))
        except InputError as problem:
            raise table.error(row, column, f"{problem} Or {leave_out}") from None
        job = table.name(row, "job")
        first = found.get(job) or found.setdefault(job, _Weight(value, row))
        if value != first.value:
            raise table.error(
                row,
                column,
                f"{shown(row.cells[column])} differs from {shown(first.row.cells[column])} in row "
                f"{first.row.number}, and a job has only one. Make them agree, or {leave_out}",
            )
    return found


def _weights(
    table: Table, numbers: Numbers, assumed: list[str], *, confirmed: bool
) -> dict[str, _Weight]:
    def read(text: str) -> float:
        value = numbers.number(text)
        if value is None or not value > 0:
            raise InputError(
                f"{shown(text)} is not a number above 0. Write 1 for an ordinary job, and more for "
                "one that matters more."
            )
        if not (math.isfinite(value) and value <= MAX_WEIGHT):
            raise InputError(f"{shown(text)} is past the limit of {MAX_WEIGHT:g}. Scale them.")
        return value

    header = shown(table.headers.get("weight", ""))
    if not confirmed and any(map(_MASS.fullmatch, _cells(table, "weight"))):
        assumed.append(f"the column {header} holds masses, so it is not used.")
        return {}
    found = _by_job(table, "weight", read)
    if not confirmed and len(values := {weight.value for weight in found.values()} | {1}) > 1:
        assumed.append(
            f"the column {header} is read as how much each job matters, up to {max(values):g}. "
            "If it is a mass, leave it out with --column weight="
        )
    return found


def _priorities(table: Table, way: str | None, assumed: list[str]) -> dict[str, _Weight]:
    cells = _cells(table, "priority")
    numbers = set(filter(_NUMBERED.fullmatch, set(cells)))
    if not cells or not numbers.issuperset(cells):
        # The odd ones out are the faults, so it is the commoner kind that is read.
        numbered = 2 * sum(cell in numbers for cell in cells) > len(cells)
        return _by_job(table, "priority", _level if numbered else _word)
    if way is None:
        assumed.append(
            f"the column {shown(table.headers['priority'])} is not used, since plants number "
            "priorities both ways. Give --priorities smallest-first if 1 is more urgent than 2, "
            "or else --priorities largest-first."
        )
        return {}
    found = _by_job(table, "priority", _level)
    levels = sorted({each.value for each in found.values()}, reverse=way == "smallest-first")
    ranks = {level: float(rank) for rank, level in enumerate(levels, start=1)}
    return {job: each._replace(value=ranks[each.value]) for job, each in found.items()}


def _level(text: str) -> float:
    if (found := _NUMBERED.fullmatch(plain(text))) is None:
        raise InputError(f"{shown(text)} is not a whole number, as other priorities are. Mend it.")
    return float(found[1])


def _word(text: str) -> float:
    if (word := plain(text)) not in PRIORITIES:
        raise InputError(
            f"{shown(text)} is not a priority.{suggestion(word, PRIORITIES)} "
            "Write low, normal, high or rush."
        )
    return PRIORITIES[word]


def _require_agreement(
    table: Table, weights: Mapping[str, _Weight], priorities: Mapping[str, _Weight]
) -> None:
    for job, (weight, row) in weights.items():
        if (other := priorities.get(job)) and other.value != weight:
            raise table.error(
                row,
                "weight",
                f"job {shown(job)} weighs {weight:g} here, and {other.value:g} by its priority "
                f"{shown(other.row.cells['priority'])} in row {other.row.number}. Leave one column "
                "out, with --column weight= or --column priority=",
            )
