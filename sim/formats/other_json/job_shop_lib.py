"""The JSON of job_shop_lib: matrices with a row for each job and an entry for each operation."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from sim.errors import InputError
from sim.formats.benchmark.shop import scenario_data
from sim.formats.documents import validated
from sim.formats.other_json.fields import (
    Foreign,
    Items,
    Number,
    note_unused,
    refuse_oversized,
    within_limit,
)
from sim.model.types import Time

TITLE = "job_shop_lib's JSON"

_Machines = Annotated[Items[Number], BeforeValidator(lambda m: m if isinstance(m, list) else [m])]


class _Instance(Foreign):
    duration_matrix: Items[Items[Time]]
    machines_matrix: Items[Items[_Machines]]
    release_dates_matrix: Items[Items[Time | None]] | None = None
    due_dates_matrix: Items[Items[Time | None]] | None = None


def fits(data: dict[str, Any]) -> bool:
    """Whether an object is in this format."""
    return "duration_matrix" in data or "machines_matrix" in data


def read(data: dict[str, Any], source: str, notes: list[str]) -> dict[str, Any]:
    """Scenario data. A job takes its first operation's release and its last one's due date."""
    for name in _Instance.model_fields:
        refuse_oversized(data.get(name), 3, source)
    shop = validated(_Instance, data, source)
    for name in _Instance.model_fields:
        _require_shape(getattr(shop, name), shop.duration_matrix, f"{source}, {name}")
    routes = [
        [dict.fromkeys(machines, time) for machines, time in zip(*rows, strict=True)]
        for rows in zip(shop.machines_matrix, shop.duration_matrix, strict=True)
    ]
    last = max((machine for route in routes for times in route for machine in times), default=0)
    scenario = scenario_data(routes, range(within_limit(last + 1, source)))
    for index, releases in enumerate(shop.release_dates_matrix or ()):
        place = f"{source}, release_dates_matrix[{index}]"
        scenario["jobs"][index]["not_before"] = _release(
            releases, shop.duration_matrix[index], place
        )
    for job, dues in zip(scenario["jobs"], shop.due_dates_matrix or (), strict=False):
        job["due"] = dues[-1] if dues else None
    if any(set(dues) - {None, *dues[-1:]} for dues in shop.due_dates_matrix or ()):
        notes.append(f"{source}: of due_dates_matrix, only each job's last due date is used.")
    note_unused([shop], source, notes)
    return scenario


def _require_shape(matrix: list[list[Any]] | None, durations: list[list[float]], at: str) -> None:
    if matrix is None:
        return
    if len(matrix) != len(durations):
        raise InputError(
            f"{at}: it has {len(matrix)} row(s), but duration_matrix has {len(durations)}. Give "
            "each job a row in both."
        )
    for index, (row, times) in enumerate(zip(matrix, durations, strict=True)):
        if len(row) != len(times):
            raise InputError(
                f"{at}[{index}]: it has {len(row)} entries, but duration_matrix[{index}] has "
                f"{len(times)}. Give each operation an entry in both."
            )


def _release(releases: list[float | None], durations: list[float], place: str) -> float:
    """A job's release. A later operation's must follow from it, as it cannot be kept otherwise."""
    first = earliest = (releases[0] or 0.0) if releases else 0.0
    for index, (release, duration) in enumerate(zip(releases, durations, strict=True)):
        if (release or 0.0) > earliest:
            raise InputError(
                f"{place}[{index}]: this operation has a release date of its own, {release:g}, "
                "but only a whole job can have one. Move it to the job's first operation."
            )
        earliest += duration
    return first
