"""How much each order matters."""

import re
from collections.abc import Callable, Sequence

from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import plain
from plant_tables.reading.fields import Context, Field
from plant_tables.table import Place
from sim.errors import InputError, shown
from sim.model.fields import MAX_WEIGHT

RANK = re.compile(r"p?(-?\d{1,9})(?:[.,]0*)?")
WEIGHTS = {"low": 0.5, "normal": 1.0, "high": 2.0, "rush": 4.0}


def weights_in(context: Context, mapped: Mapped | None) -> Callable[[Sequence[int]], float | None]:
    """Gives the weight of an order from its rows, by a column of weights or of priorities."""
    column = mapped.column("priority") if mapped else None
    words = mapped.entries.words.get(column.title, {}) if mapped and column else {}
    cells = (cell for cell in (column.distinct if column else ()) if cell not in words)
    ranks = sorted({int(found[1]) for cell in cells if (found := RANK.fullmatch(plain(cell)))})
    places = {rank: position for position, rank in enumerate(ranks, start=1)}

    def by_priority(cell: str, place: Place) -> float:
        if cell in words:
            return WEIGHTS[words[cell]]
        found = RANK.fullmatch(plain(cell))
        assert found is not None
        if len(ranks) == 1:
            return 1.0
        way = context.interview.doubt("priorities", place, small=ranks[0], large=ranks[-1])
        position = places[int(found[1])]
        return float(position if way == "largest-first" else len(ranks) + 1 - position)

    def as_given(cell: str, place: Place) -> float:
        if not 0 < (value := context.numbers.number(cell, place) or 0.0) <= MAX_WEIGHT:
            raise InputError(
                f"{shown(cell)} is not a number above 0, and at most {MAX_WEIGHT:g}. Write 1 for "
                "an ordinary order, or leave the column out with --column weight=."
            )
        return value

    priorities, weights = Field(mapped, "priority", by_priority), Field(mapped, "weight", as_given)

    def weight_of(rows: Sequence[int]) -> float | None:
        given, ranked = weights.agreed(rows, "an order"), priorities.agreed(rows, "an order")
        if given and ranked and given != ranked:
            raise weights.place(rows[0]).error(
                f"the order weighs {given:g} here, and {ranked:g} by its priority. Keep one."
            )
        return given or ranked

    return weight_of
