"""Sending what our packages log, through the standard `logging`, to a run's log in Prefect."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from uuid import UUID

from prefect.context import FlowRunContext, TaskRunContext
from prefect.logging.handlers import APILogHandler

from tasks.environment import PACKAGES


class _RunHandler(APILogHandler):
    """Prefect's own handler drops what a thread logs, unless Prefect started that thread."""

    def __init__(self, run: UUID) -> None:
        super().__init__()
        self._run = run

    def emit(self, record: logging.LogRecord) -> None:
        """Send the record, unless it comes from another run in this process."""
        flow, task = FlowRunContext.get(), TaskRunContext.get()
        if flow and flow.flow_run and flow.flow_run.id != self._run:
            return
        record.flow_run_id = self._run
        record.task_run_id = task.task_run.id if task else None
        super().emit(record)


@contextmanager
def sent_to_run(run: UUID) -> Iterator[None]:
    """Keep our packages' logs with a run, from `PREFECT_LOGGING_LEVEL` up, while the block lasts.

    They reach the console as well, through the handler that Prefect gives the root logger.
    """
    handler, level = _RunHandler(run), logging.getLogger("prefect").getEffectiveLevel()
    loggers = [logging.getLogger(name) for name in PACKAGES]
    for logger in loggers:
        logger.addHandler(handler)
        logger.setLevel(logger.level or level)
    try:
        yield
    finally:
        for logger in loggers:
            logger.removeHandler(handler)
