"""When a task's earlier result may be reused: same code, same inputs, and its files still whole."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from typing import Any

from prefect import task
from prefect.cache_policies import CachePolicy
from prefect.context import TaskRunContext
from prefect.results import ResultStore
from pydantic_core import to_jsonable_python

from rules_store.home import Home, Stored, sha256
from tasks.versions import code_version


def _files(result: object) -> Iterator[Stored]:
    if isinstance(result, dict) and result.keys() == Stored.model_fields.keys():
        yield Stored(**result)
    elif isinstance(result, dict | list):
        for part in result.values() if isinstance(result, dict) else result:
            yield from _files(part)


def _usable(results: ResultStore, key: str) -> bool:
    """Whether the key is free, or holds a result whose files are all whole."""
    if not results.exists(key):
        return True
    try:
        result = results.read(key).result
    except ValueError:  # The record was cut short.
        return False
    return all(map(Home.from_environment().holds, _files(to_jsonable_python(result))))


@dataclass
class VerifiedInputs(CachePolicy):
    """Inputs name files by their content, so equal inputs mean equal data."""

    def compute_key(
        self,
        task_ctx: TaskRunContext,
        inputs: dict[str, Any],
        flow_parameters: dict[str, Any],
        **_: Any,
    ) -> str:
        """The first of a series of keys that does not lead to a damaged result."""
        deciding = {name: value for name, value in inputs.items() if name != "connection"}
        identity = [task_ctx.task.name, code_version(), to_jsonable_python(deciding)]
        digest = sha256(json.dumps(identity, sort_keys=True).encode())[:32]
        keys = (f"{digest}-{attempt}" for attempt in count())
        return next(key for key in keys if _usable(task_ctx.result_store, key))


cached_task = partial(
    task, cache_policy=VerifiedInputs(), persist_result=True, result_serializer="json"
)
