"""`sql`."""

import json
import math
from decimal import Decimal
from typing import Annotated

import typer

from dsevolve.choosing_release import whose
from dsevolve.cli import options
from dsevolve.cli.output import print_table
from rules_store.home import Home

_WIDEST_LIST = 60


def sql(
    query: Annotated[str, typer.Argument(help="DuckDB SQL.")],
    as_json: options.Json = False,
    objective: options.ObjectiveOfRelease = None,
    plant: options.Plant = None,
) -> None:
    """Query the views rules, archive, labels, releases, promotions, decisions and llm_calls."""
    from rules_store import views

    columns, rows = views.query(Home.from_environment(), query, *whose(objective, plant))
    if as_json:
        # Two columns of one name would otherwise be one key.
        keys = [
            f"{c}_{columns[:i].count(c)}" if c in columns[:i] else c for i, c in enumerate(columns)
        ]
        print(json.dumps([_jsonable(dict(zip(keys, row, strict=True))) for row in rows]))
    elif columns:
        numeric = [
            i for i, cell in enumerate(rows[0] if rows else ()) if isinstance(cell, int | float)
        ]
        print_table(columns, [[_cell(value) for value in row] for row in rows], right=numeric)


def _cell(value: object) -> str:
    text = "NULL" if value is None else str(value)
    if isinstance(value, list) and len(text) > _WIDEST_LIST:
        return f"{text[:_WIDEST_LIST].rpartition(',')[0]}, ...] ({len(value)} values)"
    return text


def _jsonable(value: object) -> object:
    match value:
        case dict():
            return {str(key): _jsonable(item) for key, item in value.items()}
        case list() | tuple():
            return [_jsonable(item) for item in value]
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case None | int() | str():
            return value
    return str(value)
