"""What a job must be like to be shown in a plan, beyond what its model asks of it.

The model cannot ask it, since stored shops must open whatever they hold.
"""

from collections.abc import Iterable

from sim.errors import InputError, shown
from sim.model.clock import Clock
from sim.model.scenario import Job


def require_showable(jobs: Iterable[Job], clock: Clock | None) -> None:
    """Refuse an id that ends early for much other software, and a time that has no date."""
    for job in jobs:
        if "\0" in job.id:
            raise InputError(
                f"the job id {shown(job.id)} holds a NUL character. Take it out.",
                "nul_in_id",
                job=job.id,
            )
        for field in "due", "not_before", "arrival", "cancelled":
            require_date(job.id, field, getattr(job, field), clock)


def require_date(job: str, field: str, time: float | None, clock: Clock | None) -> None:
    """Refuse a job's time that lies outside the years 1 to 9999."""
    if not (clock and time):
        return
    try:
        clock.moment_of(time)
    except InputError:
        raise InputError(
            f'job {shown(job)}: "{field}" is {time:g} {clock.unit} from the start, which is '
            f"outside the years 1 to 9999. Count the {clock.unit} since "
            f"{clock.start:%Y-%m-%d %H:%M}.",
            "time_without_date",
            job=job,
            field=field,
        ) from None
