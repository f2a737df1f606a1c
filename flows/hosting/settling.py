"""Ending, on the server, the runs and tasks whose processes have gone.

Prefect would show them as running for ever, and a refresh among them would keep the slot that the
next night needs.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas import filters
from prefect.client.schemas.actions import GlobalConcurrencyLimitUpdate
from prefect.client.schemas.objects import TERMINAL_STATES, FlowRun, State, StateType, TaskRun
from prefect.client.schemas.responses import SetStateStatus
from prefect.states import Cancelled, Completed, Crashed

from flows.hosting import nights, owners
from flows.hosting.deployments import FLOW_NAMES, POOL, runs_in
from flows.hosting.paging import every
from flows.verdicts import retract
from rules_store import promotions
from rules_store.home import Home

# How long a state may lag behind the truth while the worker and the server are at work.
LAG = timedelta(seconds=30)
# A run that dies as it starts is reported by its worker, but not if the server is away for long.
LONGEST_START = timedelta(minutes=5)
_UNDER_WAY = StateType.PENDING, StateType.RUNNING, StateType.CANCELLING
_OUR_FLOWS = filters.FlowFilter(name=filters.FlowFilterName(any_=FLOW_NAMES))


def attempt_of(run: FlowRun) -> str:
    """What tells one attempt at a run from its retries, and from other runs."""
    return f"{run.id} {run.run_count}"


@dataclass(frozen=True)
class Settler:
    """Settles one home's runs. Those of other homes, on a shared server, are left alone.

    Attributes:
        server_started: when the server was started, if it is the home's own. A run with no known
            owner is then settled too if it dates from before. A command leaves such a run if it is
            killed between creating the run and claiming it.
    """

    client: SyncPrefectClient
    home: Home
    server_started: datetime | None = None

    def settle(self, lag: timedelta = LAG) -> Iterator[str]:
        """Do all that is due, and yield a sentence for each thing done.

        Args:
            lag: how old a state must be, where a newer one may be on its way.
        """
        before = datetime.now(UTC) - lag
        ended = set()
        for run in self._under_way():
            if self._is_abandoned(run, before) and (ending := self._end(run)):
                ended.add(run.id)
                yield f'The run "{run.name}" had lost its process, and is now {ending.name}'
        self._end_tasks(before, ended)
        yield from self._undo_cancelled_promotions()
        if missed := nights.skip_missed(self.client):
            yield f"Skipped {len(missed)} missed night(s). The latest is refreshed instead"

    def free_slots(self) -> None:
        """Free the deployments' slots that no run holds. No worker may be taking any meanwhile."""
        running = {run.deployment_id for run in self._under_way()}
        for deployment in every(self.client.read_deployments, flow_filter=_OUR_FLOWS):
            limit = deployment.global_concurrency_limit
            unheld = limit and limit.active_slots and deployment.id not in running
            if limit and unheld and deployment.work_pool_name == POOL:
                self.client.update_global_concurrency_limit(
                    limit.name, GlobalConcurrencyLimitUpdate(active_slots=0)
                )

    def _under_way(self) -> list[FlowRun]:
        under_way = runs_in(*_UNDER_WAY)
        return every(self.client.read_flow_runs, flow_filter=_OUR_FLOWS, flow_run_filter=under_way)

    def _lives(self, run: FlowRun) -> tuple[owners.Life, owners.Life]:
        """Those of the process of a run's latest attempt, and of its worker."""
        labels = run.labels or {}
        process, _, attempt = str(labels.get(owners.PROCESS_LABEL)).partition(" ")
        begun = attempt == str(run.run_count) and run.state_type is not StateType.PENDING
        return (
            owners.life_of(self.home, process) if begun else "unknown",
            owners.life_of(self.home, str(labels.get(owners.WORKER_LABEL))),
        )

    def _is_abandoned(self, run: FlowRun, before: datetime) -> bool:
        process, worker = self._lives(run)
        if process != "unknown":
            return process == "ended"
        # Its flow has not begun, and for a moment a retry still has the last attempt's worker.
        if run.state is None or run.state.timestamp > before:
            return False
        if worker != "unknown":
            dropped = run.state.is_pending() and run.state.timestamp < before - LONGEST_START
            return worker == "ended" or run.state.is_cancelling() or dropped
        unclaimed = run.work_pool_name == POOL and owners.WORKER_LABEL not in (run.labels or {})
        if unclaimed and not run.state.is_running():
            return run.state.timestamp < datetime.now(UTC) - LAG  # Its worker died as it took it.
        return bool(self.server_started and run.state.timestamp < self.server_started)

    def _end(self, run: FlowRun) -> State | None:
        """The run's new state. It is not forced, so a run that has just finished keeps its own."""
        ending: State = (
            Cancelled(message="The run was cancelled.")
            if run.state_type is StateType.CANCELLING
            else Crashed(message="The run's process was stopped. Retry does only what is missing.")
        )
        accepted = self.client.set_flow_run_state(run.id, ending).status is SetStateStatus.ACCEPT
        return ending if accepted else None

    def _end_tasks(self, before: datetime, abandoned: set[UUID]) -> None:
        """Give the unfinished tasks of finished runs an ending like their run's."""
        runs: dict[UUID, FlowRun] = {}
        for task in self._unfinished_tasks():
            assert task.flow_run_id
            if task.flow_run_id not in runs:
                runs[task.flow_run_id] = self.client.read_flow_run(task.flow_run_id)
            run = runs[task.flow_run_id]
            ours = self.server_started or self._lives(run) != ("unknown", "unknown")
            over = run.state and run.state.is_final() and run.state.timestamp < before
            if run.id in abandoned or (ours and over):
                self.client.set_task_run_state(task.id, _ending_of(task, run), force=True)

    def _unfinished_tasks(self) -> list[TaskRun]:
        types = filters.TaskRunFilterStateType(any_=[*_UNDER_WAY, StateType.SCHEDULED])
        return every(
            self.client.read_task_runs,
            flow_filter=_OUR_FLOWS,
            flow_run_filter=runs_in(*TERMINAL_STATES),
            task_run_filter=filters.TaskRunFilter(state=filters.TaskRunFilterState(type=types)),
        )

    def _undo_cancelled_promotions(self) -> Iterator[str]:
        """Cancel can arrive after a run's last look for it, and even just after its end."""
        ids = [UUID(attempt.split()[0]) for attempt in promotions.promoting_runs(self.home)]
        cancelled = runs_in(StateType.CANCELLED)
        cancelled.id = filters.FlowRunFilterId(any_=ids)
        for run in every(self.client.read_flow_runs, flow_run_filter=cancelled) if ids else []:
            if restored := promotions.undo(self.home, attempt_of(run)):
                retract(self.client, run.id, restored)
            for release in restored:
                yield f'The run "{run.name}" was cancelled, so {release.name} is current again'


def _ending_of(task: TaskRun, run: FlowRun) -> State:
    if run.state_type is StateType.COMPLETED and task.flow_run_run_count == run.run_count:
        return Completed(message="The server missed the end of this task.")
    if run.state_type is StateType.CANCELLED:
        return Cancelled(message="Its run was cancelled.")
    return Crashed(message="Its run ended first.")
