"""Routing tables in CSV or Excel, with the tables that go with them.

`delimited`, `workbook` and `matrix` give sheets of text. `layouts` names the kinds of table and
their columns, `table` finds one in a sheet, and `sources` finds them all. `numbers` and `moments`
read cells, `routing`, `weights` and `plant` make the scenario, and `template` writes an example.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.formats.options import ReadOptions
from sim.formats.tables.moments import Moments
from sim.formats.tables.numbers import Numbers
from sim.formats.tables.plant import describe_plant, read_settings
from sim.formats.tables.routing import read_jobs
from sim.formats.tables.sources import (
    SUFFIXES,
    companion_kind,
    companions,
    find_tables,
    is_workbook,
    looks_like_a_table,
    refuse_options,
)
from sim.formats.tables.weights import read_weights
from sim.model.objective import MAKESPAN, Objective

__all__ = [
    "SUFFIXES",
    "companion_kind",
    "companions",
    "is_workbook",
    "looks_like_a_table",
    "parse_tables",
    "refuse_options",
]


def parse_tables(
    content: str | bytes,
    source: str,
    others: Mapping[str, Path],
    options: ReadOptions,
    notes: list[str],
    objective: Objective | None = None,
) -> dict[str, Any]:
    """Scenario data from a table's text or a workbook's bytes, and files of other tables.

    Args:
        objective: the one that the user has asked for. It decides whether weights are needed.
    """
    tables = find_tables(content, source, others, options, notes)
    options, own = read_settings(options, tables.pop("settings", None))
    numbers = Numbers(tables, options, notes)
    moments = Moments(tables, options, numbers, notes)
    jobs = read_jobs(tables["routing"], numbers, moments, options, notes)
    needed = (objective or own or MAKESPAN).per_job
    weights = read_weights(tables["routing"], numbers, options, notes, needed=needed)
    jobs = [job | {"weight": weights.get(job["id"], 1.0)} for job in jobs]
    return describe_plant(tables, jobs, numbers, moments, notes) | {"objective": own and own.name}
