"""Names of task runs, which say what each works on."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

_subjects: ContextVar[tuple[str, ...]] = ContextVar("subjects", default=())


@contextmanager
def working_on(subject: str) -> Iterator[None]:
    """Add a subject, such as an objective, to the names of the tasks that the block starts."""
    token = _subjects.set((*_subjects.get(), subject))
    try:
        yield
    finally:
        _subjects.reset(token)


def with_subjects(name: str) -> str:
    """A name, and in brackets what is being worked on."""
    subjects = ", ".join(_subjects.get())
    return f"{name} ({subjects})" if subjects else name


def run_name(template: str) -> Callable[..., str]:
    """A `task_run_name` that gives names such as "label train 0-2 (tardiness)".

    Args:
        template: a format string over the task's parameters.
    """

    def name(parameters: dict[str, Any]) -> str:
        return with_subjects(template.format(**parameters))

    return name
