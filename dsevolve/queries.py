"""`rules` and `sql` of the Python API: the store as data frames."""

from typing import Any

import pyarrow as pa

from dsevolve.choosing_release import whose
from rules_store import current
from rules_store.home import Home
from sim.errors import InputError, shown
from sim.formats.frames.libraries import Library, as_frame

_RULES = pa.schema(
    {
        "id": pa.string(),
        "best": pa.bool_(),
        "fitness": pa.float64(),
        **dict.fromkeys(("text", "idea", "operator", "persona", "model"), pa.string()),
        "parents": pa.list_(pa.string()),
        "generation": pa.int64(),
    }
)


def rules(
    *, objective: str | None = None, plant: str | None = None, library: Library | None = None
) -> Any:
    """The rules of the current release as a data frame, fittest first.

    Args:
        objective: `makespan`, `on_time`, `tardiness` or `flow_time`. Each has a release of its own.
            By default it is `makespan`, or the plant's.
        plant: the name of a plant that has releases of its own.
        library: `pandas`, `polars` or `pyarrow`. By default, the first that is installed.

    Returns:
        The columns id, best, fitness, text, idea, operator, persona, model, parents and generation.
        `best` marks the rule that `run` knows by that name, and a smaller fitness is better.

    Raises:
        InputError: an argument is wrong.
        StoreError: the current release is missing or damaged.

    Examples:
        >>> dsevolve.makespans([scenario], dsevolve.rules()["id"][:10]).shape
        (1, 10)
    """
    release = current.release(*whose(objective, plant))
    rows = [vars(m) | {"best": m.id == release.manifest.best_rule} for m in release.members()]
    return as_frame(pa.Table.from_pylist(rows, _RULES), library)


def sql(
    query: str,
    *,
    objective: str | None = None,
    plant: str | None = None,
    library: Library | None = None,
) -> Any:
    """The answer to a query of the store, as a data frame.

    Args:
        query: DuckDB SQL over the views rules, archive, labels, releases, promotions, decisions
            and llm_calls.
        objective: whose releases the views show, as for `rules`.
        plant: the name of the plant whose rules, archive and labels they show.
        library: `pandas`, `polars` or `pyarrow`. By default, the first that is installed.

    Returns:
        The query's rows. A repeated column name gets a suffix, as in `a`, `a_1`.

    Raises:
        InputError: the query fails, or another argument is wrong.
        StoreError: the current release is missing or damaged.

    Examples:
        >>> dsevolve.sql("select operator, count(*) as rules from rules group by all")
    """
    from rules_store import views

    if not isinstance(query, str):
        raise InputError(f'{shown(query)} is not a query. Try "select * from rules limit 5".')
    table = views.query_table(Home.from_environment(), query, *whose(objective, plant))
    names: list[str] = []
    for name in table.column_names:
        unique, copy = name, 0
        while unique in names:
            unique = f"{name}_{(copy := copy + 1)}"
        names.append(unique)
    return as_frame(pa.table([_plain(column) for column in table.columns], names=names), library)


def _plain(column: Any) -> Any:
    """Numbers and durations that frames can compute with. DuckDB's sum of integers is a decimal."""
    if pa.types.is_decimal(column.type):
        values = column.to_pylist()
        if not column.type.scale and all(abs(value or 0) < 2**63 for value in values):
            return column.cast(pa.int64())
        return pa.array([None if value is None else float(value) for value in values], pa.float64())
    if pa.types.is_interval(column.type):
        # DuckDB itself counts a month as 30 days.
        lengths = [
            each and (30 * each.months + each.days) * 86_400_000_000 + each.nanoseconds // 1000
            for each in column.to_pylist()
        ]
        return pa.array(lengths, pa.duration("us"))
    return column
