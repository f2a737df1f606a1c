"""Patience: the lateness that is as bad as one more late order."""

import math
from collections.abc import Sequence
from numbers import Real
from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from sim.errors import InputError, shown
from sim.model.clock import SECONDS, Clock, read_length
from sim.model.types import MAX_TIME

if TYPE_CHECKING:
    from sim.model.scenario import Job

DEFAULT_DAYS = 14
# Without a clock, it is by default the work of so many jobs.
DEFAULT_JOBS = 10
MIN_PATIENCE = 1e-9

Patience = Annotated[float, Field(strict=True, ge=MIN_PATIENCE, le=MAX_TIME, allow_inf_nan=False)]


def default_patience(clock: Clock | None, jobs: Sequence["Job"]) -> float:
    """In the shop's unit. Only the first jobs to arrive count, so that none to come is given away.

    A shop with neither a clock nor a job has none yet, and it is then infinite.
    """
    if clock:
        return DEFAULT_DAYS * SECONDS["days"] / SECONDS[clock.unit]
    if not jobs:
        return math.inf
    arrival = min(job.arrival for job in jobs)
    first = [job for job in jobs if job.arrival == arrival]
    work = math.fsum(operation.mean_time for job in first for operation in job.operations)
    return min(MAX_TIME, max(MIN_PATIENCE, DEFAULT_JOBS * work / len(first))) if work else 1.0


def read_patience(given: object, clock: Clock | None) -> float:
    """In the shop's unit, from a number in that unit or from text such as "7 days" or "36h".

    Raises:
        InputError: it is no length of time above 0, or it has a unit and the shop has no clock.
    """
    length = math.nan
    if isinstance(given, Real) and not isinstance(given, bool):
        length = float(given) if abs(given) <= MAX_TIME else math.inf  # type: ignore[operator]
    elif isinstance(given, str):
        length = read_length(given, clock)
    if not MIN_PATIENCE <= length <= MAX_TIME:
        raise InputError(
            f"patience is {shown(given)}. Give a length of time above 0: a number in the shop's "
            'unit, or one such as "7 days" if it has a clock.'
        )
    return length
