"""What a live shop's `update`, `pin` and `unpin` events have made of a job."""

from collections.abc import Mapping
from typing import Any

from sim.model.scenario import Job

TYPES = "update", "pin", "unpin"
FIELDS = "due", "weight", "not_before"
# New values of `FIELDS`, and under "pins" each pinned operation's machine by its index as text.
Changes = Mapping[str, Any]


def including(changes: Changes, event: Mapping[str, Any]) -> Changes:
    """The changes after one more event, which is given as it is stored."""
    if event["type"] == "update":
        return {**changes, **{name: event[name] for name in FIELDS if name in event}}
    index = str(event["index"])
    pins = {other: machine for other, machine in changes.get("pins", {}).items() if other != index}
    return {**changes, "pins": pins | ({index: event["machine"]} if "machine" in event else {})}


def pin_of(changes: Changes, index: int) -> str | None:
    """The machine that an operation is pinned to."""
    machine: str | None = changes.get("pins", {}).get(str(index))
    return machine


def revised(job: Job, changes: Changes) -> Job:
    """A job as it was ordered, with the changes. A pinned operation has that one machine."""
    operations = tuple(
        operation.model_copy(update={"times": {machine: operation.times[machine]}})
        if (machine := pin_of(changes, index))
        else operation
        for index, operation in enumerate(job.operations)
    )
    fields = {name: changes[name] for name in FIELDS if name in changes}
    return job.model_copy(update=fields | {"operations": operations})
