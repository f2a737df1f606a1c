"""Which unfinished runs are taken for abandoned, on a server that is only imitated."""

from datetime import UTC, datetime, timedelta
from types import SimpleNamespace
from unittest.mock import Mock
from uuid import uuid4

import pytest

from rules_store.home import Home


@pytest.mark.parametrize(
    ("state", "minutes", "process", "worker", "ending"),
    [
        ("RUNNING", 600, "alive", "alive", None),
        ("RUNNING", 0, "ended", "alive", "Crashed"),
        ("RUNNING", 600, "of another home", "of another home", None),
        ("RUNNING", 600, "of another home", "alive", None),
        ("CANCELLING", 600, "alive", "alive", None),
        ("CANCELLING", 0, "ended", "alive", "Cancelled"),
        ("CANCELLING", 1, None, "alive", "Cancelled"),
        ("PENDING", 0, None, "ended", None),
        ("PENDING", 1, None, "ended", "Crashed"),
        ("PENDING", 1, None, None, "Crashed"),
        ("PENDING", 1, None, "alive", None),
        ("PENDING", 10, None, "alive", "Crashed"),
    ],
)
def test_a_run_is_ended_only_if_no_process_will_finish_it(
    home, state, minutes, process, worker, ending
):
    home.mkdir()  # Prefect makes its folder there on import.
    from flows.hosting import owners, settling

    # isort: split
    from prefect.client.schemas.objects import FlowRun, State
    from prefect.client.schemas.responses import SetStateStatus

    alive, ended = owners.Owner(Home(home)), owners.Owner(Home(home))
    ended.end()
    names = {"alive": alive.name, "ended": ended.name, "of another home": "dsevolve-0123456789ab"}
    labels = {owners.PROCESS_LABEL: f"{names[process]} 1"} if process else {}
    labels |= {owners.WORKER_LABEL: names[worker]} if worker else {}
    run = FlowRun(
        flow_id=uuid4(),
        state=State(type=state, timestamp=datetime.now(UTC) - timedelta(minutes=minutes)),
        state_type=state,
        run_count=1,
        labels=labels,
        work_pool_name="dsevolve",
    )
    client = Mock()
    client.read_flow_runs.side_effect = [[run], [], []]
    client.read_task_runs.return_value = []
    client.set_flow_run_state.return_value = SimpleNamespace(status=SetStateStatus.ACCEPT)
    list(settling.Settler(client, Home(home)).settle())
    alive.end()
    endings = [call.args[1].name for call in client.set_flow_run_state.call_args_list]
    assert endings == ([ending] if ending else [])
