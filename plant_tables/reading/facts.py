"""The columns of a table that are about whole orders."""

from collections.abc import Sequence
from typing import Any

from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.vocabulary import BLANKS, SHOW, WORDS
from plant_tables.reading.fields import Context, Field
from plant_tables.reading.priorities import weights_in
from plant_tables.reading.resources import Resources
from plant_tables.sheets.sheet import is_faulty
from sim.model.fields import MAX_DETAIL

_ENDS = ("done", "closed", "cancelled")


class Facts:
    """Those of the orders, or of the routings."""

    def __init__(self, context: Context, mapped: Mapped | None, resources: Resources) -> None:
        count, flags = context.numbers.count, WORDS["yes"]
        self.status, self._weight = (
            context.word(mapped, "order_status"),
            weights_in(context, mapped),
        )
        cancelled = mapped.distinct("cancelled") if mapped else []
        is_flag = all(cell.casefold() in (*flags, *BLANKS) for cell in cancelled)
        self._flag = Field(
            mapped if is_flag else None, "cancelled", lambda c, _: flags[c.casefold()]
        )
        moments = ["arrival", "not_before", "due", "ordered"] + ["cancelled"] * (not is_flag)
        fields: dict[str, Field[Any]] = {
            name: context.moments.times(mapped, name) for name in moments
        }
        self._shipped = context.moments.times(mapped, "shipped")
        fields |= {name: Field(mapped, name, count) for name in ("quantity_done", "quantity_open")}
        shown = [SHOW, "customer"] + ["part"] * bool(mapped and mapped.column("job"))
        if mapped and mapped.kind == "orders":
            fields["quantity"] = Field(mapped, "quantity", count)
            fields["family"] = Field(mapped, "family", resources.family)
            fields["machines"] = Field(mapped, "can_run_on", resources.in_routing)
            shown += ["part", "quantity"]
        self._fields = {name: each for name, each in fields.items() if each}
        columns = mapped.table.columns if mapped else {}
        meanings = mapped.meanings if mapped else {}
        self._shown = [columns[title] for title, meaning in meanings.items() if meaning in shown]

    def end_of(self, rows: Sequence[int]) -> str | None:
        """The status that ends an order, if its rows have one."""
        if self._flag and any(self._flag(row) == "yes" for row in rows):
            return "cancelled"
        statuses = [self.status(row) for row in rows if self.status]
        if not any(statuses) and self.shipped(rows) is not None:
            return "closed"
        return next((status for status in statuses if status in _ENDS), None)

    def shipped(self, rows: Sequence[int]) -> float | None:
        """When an order was, if its rows say."""
        dates = map(self._shipped, rows if self._shipped else ())
        return max((date for date in dates if date is not None), default=None)

    def of(self, rows: Sequence[int]) -> dict[str, Any]:
        """What some rows say of their order."""
        found = {name: each.agreed(rows, "an order") for name, each in self._fields.items()}
        found["weight"] = self._weight(rows)
        return {name: value for name, value in found.items() if value is not None}

    def details(self, rows: Sequence[int]) -> dict[str, str]:
        """What the plan shows of them."""
        found = {}
        for column in self._shown:
            cells = dict.fromkeys(column.cells[row] for row in rows)
            if text := ", ".join(cell for cell in cells if cell and not is_faulty(cell)):
                found[column.title] = text[:MAX_DETAIL]
        return found
