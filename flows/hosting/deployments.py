"""Putting the deployments of `prefect.yaml` on a server."""

import os
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path

import httpx
import yaml
from prefect.client.orchestration import get_client
from prefect.client.schemas import filters
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.client.schemas.objects import StateType
from prefect.exceptions import ObjectAlreadyExists

from flows.hosting.server import PREFECT_COMMAND, shown_address
from sim.errors import DsevolveError

_FLOWS = Path(__file__).parents[1]
# A wheel carries the checkout's file inside this package.
DESCRIPTION = next(
    path for path in (_FLOWS / "prefect.yaml", _FLOWS.parent / "prefect.yaml") if path.exists()
)
_DESCRIBED = yaml.safe_load(DESCRIPTION.read_text("utf-8"))
POOL = str(_DESCRIBED["definitions"]["pool"]["name"])
# Each flow has the name of its function.
FLOW_NAMES = sorted({each["entrypoint"].split(":")[1] for each in _DESCRIBED["deployments"]})


def runs_in(*types: StateType) -> filters.FlowRunFilter:
    """A filter for the runs in some types of state."""
    wanted = filters.FlowRunFilterStateType(any_=list(types))
    return filters.FlowRunFilter(state=filters.FlowRunFilterState(type=wanted))


def require_server() -> None:
    """Raise unless the server in `PREFECT_API_URL` answers, and accepts our password or key."""
    address = shown_address(os.environ["PREFECT_API_URL"])
    try:
        with get_client(sync_client=True) as client:
            client.read_work_pools(limit=1)  # The health check needs no password.
    except httpx.HTTPStatusError as error:
        status = error.response.status_code
        raise DsevolveError(f"the server at {address} {_refusal(status)}") from None
    except (httpx.HTTPError, httpx.InvalidURL, ValueError) as error:
        raise DsevolveError(
            f"no Prefect server answers at {address} ({error}). Start it, or unset PREFECT_API_URL."
        ) from None


def _refusal(status: int) -> str:
    if status not in (httpx.codes.UNAUTHORIZED, httpx.codes.FORBIDDEN):
        return f"answers {status}. PREFECT_API_URL should be like http://127.0.0.1:4200/api."
    if os.environ.get("PREFECT_API_KEY") and not os.environ.get("PREFECT_API_AUTH_STRING"):
        return "refuses the key in PREFECT_API_KEY. Correct it, or set PREFECT_API_AUTH_STRING."
    fault = "refuses the" if os.environ.get("PREFECT_API_AUTH_STRING") else "needs a"
    return (
        f"{fault} password. Set PREFECT_API_AUTH_STRING to the user:password that the server has "
        "in PREFECT_SERVER_API_AUTH_STRING."
    )


def deploy() -> None:
    """Create the work pool if it is missing, and apply the deployments."""
    from prefect.workers.process import ProcessWorker

    template = ProcessWorker.get_default_base_job_template()
    with get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            client.create_work_pool(
                WorkPoolCreate(name=POOL, type="process", base_job_template=template)
            )
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                [*PREFECT_COMMAND, "--no-prompt", "deploy", "--all", "--prefect-file", DESCRIPTION],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
            )
        found = {d.name for d in client.read_deployments() if d.work_pool_name == POOL}
    if done.returncode or not found >= {each["name"] for each in _DESCRIBED["deployments"]}:
        raise DsevolveError(f"prefect deploy failed:\n{(done.stdout + done.stderr)[-2000:]}")
