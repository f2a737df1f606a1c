"""SQL over the Parquet files, in a DuckDB connection that lives in memory."""

import glob
import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from rules_store import releases, tables
from rules_store.decisions import live_decisions
from rules_store.home import Home
from rules_store.live_views import LIVE_VIEWS, live_view
from sim.errors import InputError, StoreError
from sim.model.objective import MAKESPAN, Objective

VIEWS = (
    *("rules", "archive", "labels", "releases", "promotions", "decisions", "llm_calls"),
    *LIVE_VIEWS,
)
# DuckDB would otherwise download an extension that a query happens to need.
_CONFIG: dict[str, Any] = {"autoinstall_known_extensions": False}
_RELEASES = pa.schema(
    {
        "id": pa.string(),
        "created": pa.timestamp("us"),
        "current": pa.bool_(),
        "shipped": pa.bool_(),
        **dict.fromkeys(("best_rule", "settings", "metrics", "plant", "plant_name"), pa.string()),
    }
)


class Answer(NamedTuple):
    """The result of a query."""

    columns: list[str]
    rows: list[tuple[Any, ...]]


def query(
    home: Home, sql: str, objective: Objective = MAKESPAN, plant: str | None = None
) -> Answer:
    """Run SQL over the `VIEWS`. All but `llm_calls` and the `LIVE_VIEWS` are of one objective.

    `rules`, `archive` and `labels` are its current release's, or that of the plant with a key.
    """
    with _result_of(home, sql, objective, plant) as result:
        return Answer([], []) if result is None else Answer(result.columns, result.fetchall())


def query_table(
    home: Home, sql: str, objective: Objective = MAKESPAN, plant: str | None = None
) -> Any:
    """`query` as an Arrow table, which has the columns' types even if it has no rows."""
    with _result_of(home, sql, objective, plant) as result:
        return pa.table({}) if result is None else result.to_arrow_table()


@contextmanager
def _result_of(home: Home, sql: str, objective: Objective, plant: str | None) -> Iterator[Any]:
    if not sql.strip(" \t\r\n;"):
        raise InputError('the query is empty. Try "select * from rules limit 5".')
    try:
        with duckdb.connect(config=_CONFIG) as connection:
            _create_views(connection, home, sql.lower(), objective, plant)
            yield connection.sql(sql)
    except duckdb.Error as error:
        raise InputError(f"the query failed: {error}\nThe views are {', '.join(VIEWS)}.") from None


def _is_outdated(table: tables.Table, path: Path) -> bool:
    try:
        return table.version_of(pq.read_schema(path)) < table.version
    except (OSError, pa.ArrowException):
        return False  # DuckDB names the damaged file, if the query needs it.


def _create_views(
    connection: duckdb.DuckDBPyConnection,
    home: Home,
    sql: str,
    objective: Objective,
    plant: str | None,
) -> None:
    def view(name: str, table: tables.Table, paths: Sequence[Path]) -> None:
        """DuckDB scans the files of the newest version itself. Older ones are migrated first."""
        # There may be thousands of files, so their versions are read only if that can matter.
        matters = table.migrations or table.name in sql
        outdated = {path for path in paths if matters and _is_outdated(table, path)}
        migrated = [table.read(path.read_bytes()) for path in sorted(outdated)]
        source = connection.from_arrow(pa.concat_tables([table.schema.empty_table(), *migrated]))
        if files := [glob.escape(str(path)) for path in paths if path not in outdated]:
            scanned = connection.read_parquet(files, hive_partitioning=False)
            source = source.union(scanned) if migrated else scanned
        source.create_view(name)

    release = releases.current_release(home, objective, plant)
    rules, archive = (
        tables.RULES.read(release.read(name))
        for name in (releases.RULES_FILE, releases.ARCHIVE_FILE)
    )
    # A rule's position is its index in `makespans`, which DuckDB counts from 1.
    positions = pa.array(range(1, len(rules) + 1), pa.int64())
    connection.from_arrow(rules.add_column(0, "position", positions)).create_view("rules")
    connection.from_arrow(archive).create_view("archive")
    # Verifying them all is slow, and labels do not travel with a shipped or imported release.
    listed = list(release.manifest.labels.values()) if "labels" in sql else []
    labels = [stored for stored in listed if home.holds(stored)]
    if labels and len(labels) < len(listed):
        raise StoreError(
            f"{home.root}: {len(listed) - len(labels)} label file(s) are missing or damaged. "
            "Run the build again."
        )
    view("labels", tables.LABELS, [home.root / stored.path for stored in labels])
    for table in (tables.PROMOTIONS, tables.DECISIONS, tables.LLM_CALLS):
        name = table.name if table is tables.LLM_CALLS else f"_all_{table.name}"
        view(name, table, sorted((home.root / table.name).glob("*.parquet")))
    live = live_decisions(home) if "decisions" in sql else tables.DECISIONS.schema.empty_table()
    own = duckdb.ColumnExpression("objective") == duckdb.ConstantExpression(objective.name)
    decisions = connection.view("_all_decisions").union(connection.from_arrow(live))
    decisions.filter(own).create_view("decisions")
    connection.view("_all_promotions").filter(own).create_view("promotions")
    connection.from_arrow(_releases(home, objective)).create_view("releases")
    for name, (schema, _) in LIVE_VIEWS.items():
        rows = live_view(home, name) if name in sql else schema.empty_table()
        connection.from_arrow(rows).create_view(name)


def _releases(home: Home, objective: Objective) -> Any:
    rows = []
    for release in releases.all_releases(home, objective) or [
        releases.current_release(home, objective)
    ]:
        manifest = release.manifest
        plain = manifest.model_dump(mode="json")
        rows.append(
            {
                "id": manifest.id,
                "created": manifest.created.replace(tzinfo=None),
                "current": release.name
                == releases.own_name(home, release.objective, release.plant),
                "shipped": release.is_shipped,
                "best_rule": manifest.best_rule,
                "settings": json.dumps(plain["settings"]),
                "metrics": json.dumps(plain["metrics"]),
                "plant": release.plant,
                "plant_name": release.plant_name,
            }
        )
    return pa.Table.from_pylist(rows, _RELEASES)
