"""The settings table, which keeps options with the shop."""

from sim.errors import shown, suggestion
from sim.formats.options import ReadOptions, read_options
from sim.formats.tables.measures import UNIT_WORDS, words_of
from sim.formats.tables.table import Table
from sim.model.objective import Objective, objective_named

SETTINGS = (
    "start",
    "timezone",
    "unit",
    "dates",
    "decimal",
    "duplicates",
    "priorities",
    "times",
    "quantities",
    "zeros",
    "colons",
    "lists",
    "side_by_side",
    "midnight",
    "objective",
)


def read_settings(
    options: ReadOptions, table: Table | None
) -> tuple[ReadOptions, Objective | None]:
    """The options, filled in from a settings table where not given, and the table's objective."""
    found: dict[str, str] = {}
    objective = None
    for row in table.rows if table else ():
        assert table is not None
        name, value = "".join(words_of(table.name(row, "setting"))), row.cells.get("value")
        name = next((each for each in SETTINGS if each.replace("_", "") == name), name)
        if name not in SETTINGS or name in found:
            fix = suggestion(name, SETTINGS) or f" The settings are {', '.join(SETTINGS)}."
            problem = "is repeated. Keep one." if name in found else f"is not a setting.{fix}"
            raise table.error(row, "setting", f"{shown(row.cells['setting'])} {problem}")
        if value and name == "objective":
            found[name], objective = value, table.read(row, "value", objective_named)
        elif value:
            word = "-".join(value.lower().split())
            found[name] = value if name in ("start", "timezone") else UNIT_WORDS.get(word, word)
            read_options({name: found[name]}, f"{table.source}, row {row.number}, setting")
    found.pop("objective", None)
    return read_options(found | options.model_dump(exclude_none=True)), objective
