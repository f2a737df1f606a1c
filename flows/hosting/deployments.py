"""What `prefect.yaml` describes, and reaching the server that has it."""

import os
from pathlib import Path

import httpx
import yaml
from prefect.client.orchestration import get_client
from prefect.client.schemas import filters
from prefect.client.schemas.objects import StateType

from flows.hosting.server import shown_address
from sim.errors import DsevolveError

_FLOWS = Path(__file__).parents[1]
# A wheel carries the checkout's file inside this package.
_FILE = next(
    path for path in (_FLOWS / "prefect.yaml", _FLOWS.parent / "prefect.yaml") if path.exists()
)
DESCRIBED = yaml.safe_load(_FILE.read_text("utf-8"))
POOL = str(DESCRIBED["definitions"]["pool"]["name"])
# Each flow has the name of its function.
FLOW_NAMES = sorted({each["entrypoint"].split(":")[1] for each in DESCRIBED["deployments"]})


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
