"""The Parquet tables. Each file names its table and format version in its metadata.

To change a table's columns, edit them here and add a step in `migrations/tables.py`. That raises
the table's version.
"""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from evolution.member import FITTING, Member
from rules_store.migrations import tables as steps
from selector.evaluation.summary import Line
from selector.policy import Library
from selector.samples import Sample
from sim.errors import StoreError

_FORMAT = b"dsevolve.format"
_RULE_IDS, _SIMULATOR = b"dsevolve.rule_ids", b"dsevolve.simulator"
_TEXT, _NUMBER = pa.string(), pa.float64()


@dataclass(frozen=True)
class Table:
    """One kind of Parquet file.

    Attributes:
        columns: the Arrow type of each column, in the newest version.
        migrations: the first turns version 1 into 2, the second 2 into 3, and so on.
    """

    name: str
    columns: Mapping[str, Any]
    migrations: tuple[steps.Step, ...] = ()

    @property
    def version(self) -> int:
        """The version that is written."""
        return 1 + len(self.migrations)

    @property
    def schema(self) -> Any:
        """The Arrow schema."""
        return pa.schema(self.columns, metadata={_FORMAT: f"{self.name}/{self.version}"})

    def encode(
        self, rows: Iterable[Mapping[str, Any]], metadata: Mapping[bytes, str] | None = None
    ) -> bytes:
        """Rows as a Parquet file."""
        return self.serialise(pa.Table.from_pylist(list(rows), self.schema), metadata)

    def serialise(self, table: Any, metadata: Mapping[bytes, str] | None = None) -> bytes:
        """An Arrow table with these columns as a Parquet file."""
        table = table.replace_schema_metadata({**self.schema.metadata, **(metadata or {})})
        sink = pa.BufferOutputStream()
        pq.write_table(table, sink, compression="zstd")
        return bytes(sink.getvalue())

    def version_of(self, schema: Any) -> int:
        """The version of a file with this Arrow schema.

        Raises:
            StoreError: it is another table, or a later dsevolve wrote it.
        """
        found = (schema.metadata or {}).get(_FORMAT, b"none").decode()
        for version in range(1, self.version + 1):
            if found == f"{self.name}/{version}":
                return version
        raise StoreError(
            f"a stored table has the format {found}, but this version reads "
            f"{self.name}/{self.version}. Upgrade dsevolve."
        )

    def metadata(self, content: bytes) -> dict[bytes, bytes]:
        """The metadata of a file of this table, as it was written."""
        schema = pq.ParquetFile(pa.BufferReader(content)).schema_arrow
        self.version_of(schema)
        return dict(schema.metadata)

    def read(self, content: bytes, columns: Sequence[str] | None = None) -> Any:
        """A file of this or an earlier version, as an Arrow table of this version."""
        file = pq.ParquetFile(pa.BufferReader(content))
        pending = self.migrations[self.version_of(file.schema_arrow) - 1 :]
        if not pending:
            return file.read(columns, use_threads=False)
        table = file.read(use_threads=False)
        for migrate in pending:
            table = migrate(table)
        table = table.select(list(self.columns)).cast(self.schema)
        return table if columns is None else table.select(columns)

    def decode(self, content: bytes, columns: Sequence[str] | None = None) -> list[dict[str, Any]]:
        """The rows of a file that `encode` made, in this or an earlier version."""
        rows: list[dict[str, Any]] = self.read(content, columns).to_pylist()
        return rows


RULES = Table(
    "rules",
    {
        **dict.fromkeys(("id", "text", "idea", "operator", "persona"), _TEXT),
        "parents": pa.list_(_TEXT),
        "model": _TEXT,
        "generation": pa.int32(),
        **dict.fromkeys(("fitness", "imbalance", "waiting", "novelty"), _NUMBER),
        "signature": pa.int64(),
        "trace": pa.list_(pa.float32()),
        "spread": _NUMBER,
    },
    steps.RULES,
)
LABELS = Table(
    "labels",
    {
        **dict.fromkeys(("split", "scenario", "event"), _TEXT),
        "time": _NUMBER,
        "fingerprint": pa.list_(_NUMBER),
        "makespans": pa.list_(pa.float32()),
        "lead_up": pa.list_(_TEXT),
        "costs": pa.list_(pa.float32()),
        "scale": _NUMBER,
    },
    steps.LABELS,
)
RESULTS = Table(
    "results",
    {
        **dict.fromkeys(("scenario", "method"), _TEXT),
        **dict.fromkeys(("makespan", "lower_bound", "decision_ms", "cost", "scale"), _NUMBER),
    },
    steps.RESULTS,
)
BENCH_RESULTS = Table("bench_results", {"split": _TEXT, **RESULTS.columns}, RESULTS.migrations)
BENCH_SUMMARY = Table(
    "bench_summary",
    dict.fromkeys(Line._fields, _NUMBER)
    | dict.fromkeys(("experiment", "method"), _TEXT)
    | dict.fromkeys(("scenarios", "wins", "ties", "losses"), pa.int64()),
    steps.BENCH_SUMMARY,
)
DECISIONS = Table(
    "decisions",
    {
        "recorded": pa.timestamp("us"),
        **dict.fromkeys(("release", "scenario"), _TEXT),
        "time": _NUMBER,
        **dict.fromkeys(("event", "rule"), _TEXT),
        "ms": _NUMBER,
        "objective": _TEXT,
    },
    steps.DECISIONS,
)
PROMOTIONS = Table(
    "promotions",
    {
        "recorded": pa.timestamp("us"),
        **dict.fromkeys(("action", "release", "previous"), _TEXT),
        "scenarios": pa.int64(),
        **dict.fromkeys(("gain", "low", "high"), _NUMBER),
        **dict.fromkeys(("objective", "plant"), _TEXT),
        **dict.fromkeys(("days", "late", "late_before"), _NUMBER),
        **dict.fromkeys(("real_days", "real_gain", "real_late", "real_late_before"), _NUMBER),
        "inherited": pa.bool_(),  # The plant had no release of its own before.
        "held_until": pa.timestamp("us"),  # Until when no refresh replaces the plant's release.
    },
    steps.PROMOTIONS,
)
LLM_CALLS = Table(
    "llm_calls",
    {
        "key": _TEXT,
        "recorded": pa.timestamp("us"),
        **dict.fromkeys(("model", "operator", "prompt", "reply", "ending"), _TEXT),
        "tokens": pa.int64(),
        "cost": _NUMBER,
        "outcome": _TEXT,
    },
)


def encode_members(members: Iterable[Member]) -> bytes:
    """Rules as a Parquet file."""
    return RULES.encode(map(vars, members))


def decode_members(content: bytes) -> list[Member]:
    """The rules in a file, in order."""
    rows = RULES.decode(content)
    for row in rows:
        row.update(parents=tuple(row["parents"]), trace=tuple(row["trace"]))
    return [Member(**row) for row in rows]


def decode_library(content: bytes) -> Library:
    """The texts of the rules in a file."""
    rows = RULES.decode(content, ["id", "text", "operator"])
    is_fitted = any(row["operator"] == FITTING for row in rows)
    return Library({row["id"]: row["text"] for row in rows}, is_fitted=is_fitted)


def _nan_as_null(values: NDArray[np.float32]) -> list[float | None]:
    """DuckDB gives wrong answers over NaN that Arrow wrote, so a failed rollout is null."""
    return [None if math.isnan(value) else value for value in values.tolist()]


def encode_labels(
    samples: Iterable[Sample], split: str, rule_ids: Sequence[str], simulator: str
) -> bytes:
    """Samples as a Parquet file that names the rule behind each entry of `costs`."""
    rows = [
        sample._asdict()
        | {
            "split": split,
            "makespans": _nan_as_null(sample.makespans),
            "costs": _nan_as_null(sample.costs),
        }
        for sample in samples
    ]
    return LABELS.encode(rows, {_RULE_IDS: json.dumps(list(rule_ids)), _SIMULATOR: simulator})


class Provenance(NamedTuple):
    """The rules of a label file's columns, and the version of the simulator that ran them."""

    rule_ids: list[str]
    simulator: str


def labelled_with(content: bytes) -> Provenance:
    """What a label file was made with."""
    metadata = LABELS.metadata(content)
    return Provenance(json.loads(metadata[_RULE_IDS]), metadata[_SIMULATOR].decode())


def decode_labels(content: bytes, rule_ids: Sequence[str]) -> list[Sample]:
    """The samples in a file, which must have been labelled for exactly these rules."""
    if labelled_with(content).rule_ids != list(rule_ids):
        raise StoreError("these labels were made for another library. Run the build again.")
    return [
        Sample(
            row["scenario"],
            row["event"],
            row["time"],
            np.array(row["fingerprint"]),
            np.array(row["makespans"], np.float32),
            np.array(row["costs"], np.float32),
            tuple(row["lead_up"]),
            row["scale"],
        )
        for row in LABELS.decode(content)
    ]
