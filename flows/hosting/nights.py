"""The refresh's scheduled runs: which is next, and which were missed and need not be made up."""

from datetime import UTC, datetime

from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas import filters
from prefect.client.schemas.objects import FlowRun, StateType
from prefect.client.schemas.sorting import FlowRunSort
from prefect.states import Cancelled

from flows.hosting.deployments import POOL, runs_in
from flows.hosting.paging import every

SKIPPED, WHY_SKIPPED = "Skipped", "This night was missed, and a later one is refreshed instead."
_REFRESH = filters.DeploymentFilter(name=filters.DeploymentFilterName(any_=["refresh"]))
_POOL = filters.WorkPoolFilter(name=filters.WorkPoolFilterName(any_=[POOL]))


def _waiting(client: SyncPrefectClient) -> list[FlowRun]:
    return every(
        client.read_flow_runs,
        flow_run_filter=runs_in(StateType.SCHEDULED),
        deployment_filter=_REFRESH,
        work_pool_filter=_POOL,
        sort=FlowRunSort.EXPECTED_START_TIME_ASC,
    )


def next_refresh() -> datetime | None:
    """When the first refresh that has yet to start is due, if one is scheduled."""
    with get_client(sync_client=True) as client:
        return next((run.expected_start_time for run in _waiting(client)), None)


def is_superseded(client: SyncPrefectClient, run: FlowRun) -> bool:
    """Whether a schedule made this run, and a later one with the same parameters is due already.

    A run that someone started, or is retrying, is never superseded.
    """
    first_attempt = 1 if run.state_type is StateType.RUNNING else 0
    if not (run.auto_scheduled and run.deployment_id) or run.run_count > first_attempt:
        return False
    since = {"after_": run.expected_start_time, "before_": datetime.now(UTC)}
    due = every(
        client.read_flow_runs,
        flow_run_filter=filters.FlowRunFilter(
            deployment_id=filters.FlowRunFilterDeploymentId(any_=[run.deployment_id]),
            expected_start_time=filters.FlowRunFilterExpectedStartTime.model_validate(since),
        ),
        sort=FlowRunSort.EXPECTED_START_TIME_DESC,
    )
    return any(
        other.auto_scheduled
        and other.expected_start_time != run.expected_start_time
        and other.parameters == run.parameters
        and other.state_type is not StateType.CANCELLED
        for other in due
    )


def skip_missed(client: SyncPrefectClient) -> list[FlowRun]:
    """Cancel the waiting refreshes that are superseded, and list them."""
    now = datetime.now(UTC)
    late = [run for run in _waiting(client) if (run.expected_start_time or now) < now]
    missed = [run for run in late if is_superseded(client, run)]
    for run in missed:
        client.set_flow_run_state(run.id, Cancelled(name=SKIPPED, message=WHY_SKIPPED))
    return missed
