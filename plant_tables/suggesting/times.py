"""The unit of each column of times, and whether a step's time is for a piece or for the order."""

import re
from collections.abc import Mapping
from itertools import islice
from statistics import median

from plant_tables.mapping.interview import Interview, require_choice
from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import (
    PER_ORDER,
    PER_PIECE,
    UNITS,
    Measure,
    key_of,
    measure_in,
    measure_of_cell,
    unit_on_machine,
)
from plant_tables.mapping.questions import Question
from plant_tables.reading.fields import unit_column
from plant_tables.table import Column
from sim.errors import shown

_BASES = re.compile(r"per-(?:piece|order|[1-9]\d{0,6})|rate")
# What the manual says of these names. The empty one is a bare unit, such as "Hours".
_FOR_A_PIECE = {"", *"time times duration runtime run span cycletime zeit dauer 工时".split()}  # noqa: SIM905
_FOR_THE_ORDER = {"totaltime", "expectedduration"}
_PLAIN_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_SAMPLE = 200
# A step that would take longer than so many hours is more likely timed for the whole order.
_MOST_HOURS_FOR_A_STEP = 500


def settle_times(
    mapped: Mapped, used: Mapping[str, Mapped], interview: Interview, aside: Measure
) -> None:
    """Enter the units and bases of a table's columns.

    Args:
        aside: the unit and the basis that something other than a column's header speaks of.
    """
    for title, meaning in mapped.meanings.items():
        described, column = mapped.described(meaning), mapped.table.columns[title]
        if not described or described.holds not in ("duration", "moment", "moment or yes", "route"):
            continue
        entry = mapped.preset.entry_for(title) if mapped.preset else []
        _, unit, basis, *_ = [*entry, "", "", ""]
        _settle_unit(mapped, column, unit, used["routing"], aside.unit, interview)
        if mapped.kind == "routing" and meaning.startswith(("time", "labour_time", "route")):
            _settle_basis(mapped, column, basis, used.get("orders"), aside.basis, interview)


def _number(cell: str) -> float:
    return float(cell.replace(",", ".")) if _PLAIN_NUMBER.fullmatch(cell) else 0.0


def _first_number(column: Column) -> int | None:
    """The index of a cell that is a plain number, and not 0."""
    cell = next(filter(_number, column.distinct[:_SAMPLE]), None)
    return None if cell is None else column.cells.index(cell)


def _settle_unit(
    mapped: Mapped,
    column: Column,
    preset: str,
    routing: Mapped,
    aside: str | None,
    interview: Interview,
) -> None:
    title, entries, meaning = column.title, mapped.entries.units, mapped.meanings[column.title]
    id, measure = mapped.id_of(title, "unit"), measure_in(title)
    if given := interview.known(id, entries, title):
        require_choice(id, given, UNITS)
        return
    if said := preset or (unit_on_machine(title) if meaning == "time_on" else measure.unit):
        entries[title] = said
        return
    index, time = _first_number(column), routing.column("time")
    if index is None or unit_column(mapped, column) or interview.setting("unit"):
        return
    of_steps = (measure_in(time.title).unit if time else None) or aside
    is_a_length = (described := mapped.described(meaning)) and described.holds == "duration"
    if measure.unknown or (is_a_length and of_steps not in (None, "minutes")):
        unit, row = of_steps or "minutes", mapped.table.numbers[index]
        question = Question(
            id=id,
            place=str(mapped.table.place(None, title)),
            text=f"What do the numbers under {shown(title)} count?",
            choices={each: each for each in UNITS},
            suggestion=unit,
            effect=f"In row {row}, it would be {column.cells[index]} {unit}.",
        )
        interview.ask(question, entries, title)


def _quantities_in(mapped: Mapped) -> Column | None:
    return mapped.column("quantity") or mapped.column("quantity_open")


def _settle_basis(
    mapped: Mapped,
    column: Column,
    preset: str,
    orders: Mapped | None,
    aside: str | None,
    interview: Interview,
) -> None:
    title, entries, said = column.title, mapped.entries.bases, measure_in(column.title).basis
    if said == "per-batch":
        said = PER_PIECE if mapped.column("batch_size") else None
    if given := interview.setting("times"):
        entries[title] = said if given == PER_PIECE and said and said != PER_ORDER else given
    if given := interview.known(id := mapped.id_of(title, "basis"), entries, title):
        require_choice(id, given, [given] if _BASES.fullmatch(given) else [PER_PIECE, PER_ORDER])
        return
    counted = mapped if _quantities_in(mapped) or orders is None else orders
    if certain := preset or said:
        entries[title] = certain
    elif (quantities := _quantities_in(counted)) and not _has_basis_in_cells(mapped, column):
        usual = _basis_in_the_manual(mapped, column, counted)
        is_absurd = (
            usual == PER_PIECE and counted is mapped and _is_too_long(mapped, column, quantities)
        )
        if usual and aside in (None, usual) and not is_absurd:
            entries[title] = usual
        else:
            _ask_basis(mapped, column, counted, quantities, aside, interview)


def _has_basis_in_cells(mapped: Mapped, column: Column) -> bool:
    units = unit_column(mapped, column)
    measures = [measure_of_cell(cell) for cell in units.distinct] if units else []
    return bool(measures) and all(each and each.basis for each in measures)


def _basis_in_the_manual(mapped: Mapped, column: Column, counted: Mapped) -> str | None:
    """`counted` is the table that has the quantities."""
    measure, is_own = measure_in(column.title), counted is mapped
    is_of_parts = not is_own and _is_of_parts(mapped, counted)
    if measure.rest in _FOR_THE_ORDER:
        return None if is_of_parts else PER_ORDER
    if measure.basis:  # It is for a batch, of a size that nothing gives.
        return None
    if is_of_parts or mapped.has_any("per", "batch_size"):
        return PER_PIECE
    is_one_of_many = mapped.meanings[column.title] not in ("time", "labour_time")
    is_plain = is_one_of_many or measure.rest in _FOR_A_PIECE
    return PER_PIECE if is_plain and (is_own or measure.rest.startswith(("run", "cycle"))) else None


def _is_of_parts(routing: Mapped, orders: Mapped) -> bool:
    """Whether the orders take their routings by part, so that no routing knows a quantity."""
    jobs = {*routing.distinct("job")}
    has_parts = not {*routing.distinct("job", "part")}.isdisjoint(orders.distinct("part"))
    return not jobs or (has_parts and jobs.isdisjoint(orders.distinct("job")))


def _ask_basis(
    mapped: Mapped,
    column: Column,
    counted: Mapped,
    quantities: Column,
    aside: str | None,
    interview: Interview,
) -> None:
    index = _first_number(column) or 0
    time = _number(column.cells[index]) if column.cells else 0.0
    beside = _number(quantities.cells[index]) if counted is mapped and column.cells else 0.0
    pieces = beside or next(filter(None, map(_number, quantities.distinct)), 1.0)
    row = f"In row {mapped.table.numbers[index]}" if column.cells else "So"
    choices = {
        PER_PIECE: f"{row}, {time:g} for each of {pieces:,g} pieces would make {time * pieces:,g}.",
        PER_ORDER: f"{row}, the step would take {time:g} for all {pieces:,g} pieces.",
    }
    if aside and aside not in choices and (count := aside.removeprefix("per-")).isdigit():
        choices[aside] = f"{row}, {pieces:,g} pieces would take {time * pieces / int(count):,g}."
    is_whole = counted is not mapped or _seems_whole(mapped, column, quantities)
    likely = aside if aside and aside in choices else PER_ORDER if is_whole else PER_PIECE
    question = Question(
        id=mapped.id_of(column.title, "basis"),
        place=str(mapped.table.place(None, column.title)),
        text=f"Is {shown(column.title)} for one piece, so that {shown(quantities.title)} "
        "multiplies it, or for the whole order?",
        choices=choices,
        suggestion=likely,
        effect=choices[likely],
    )
    interview.ask(question, mapped.entries.bases, column.title)


def _seems_whole(mapped: Mapped, column: Column, quantities: Column) -> bool:
    """By its name, by a total beside it that no quantity has multiplied, or by its size."""
    words = "total|expected|erwartet|required|remaining|est|plannedh|batch|load"
    if mapped.preset or measure_in(column.title).basis or re.search(words, key_of(column.title)):
        return True
    products = _products(column, quantities)
    for title, totals in mapped.table.columns.items():
        beside = zip(map(_number, totals.cells), products, strict=False)
        is_less = (total < product or pieces <= 1 for total, (product, pieces) in beside)
        if "total" in key_of(title) and all(is_less):
            return True
    return _is_too_long(mapped, column, quantities)


def _products(column: Column, quantities: Column) -> list[tuple[float, float]]:
    """For the first rows, the time for all the pieces, and their number."""
    rows = zip(map(_number, column.cells), map(_number, quantities.cells), strict=True)
    return [(time * pieces, pieces) for time, pieces in islice(rows, _SAMPLE)]


def _is_too_long(mapped: Mapped, column: Column, quantities: Column) -> bool:
    """Whether most steps would take months if their times were for one piece."""
    times = [time for time, pieces in _products(column, quantities) if pieces > 1]
    hours = UNITS[mapped.entries.units.get(column.title, "minutes")] / UNITS["hours"]
    is_divided = mapped.has_any("per", "batch_size") or unit_column(mapped, column)
    return bool(times) and not is_divided and median(times) * hours > _MOST_HOURS_FOR_A_STEP
