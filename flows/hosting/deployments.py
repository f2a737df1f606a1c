"""Putting the deployments of `prefect.yaml` on a server."""

import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import yaml
from prefect.client.orchestration import get_client
from prefect.client.schemas.actions import WorkPoolCreate
from prefect.exceptions import ObjectAlreadyExists
from prefect.workers.process import ProcessWorker

from sim.errors import DsevolveError

_FLOWS = Path(__file__).parents[1]
# A wheel carries the checkout's file inside this package.
DESCRIPTION = next(
    path for path in (_FLOWS / "prefect.yaml", _FLOWS.parent / "prefect.yaml") if path.exists()
)


def require_server() -> None:
    """Raise unless the server in `PREFECT_API_URL` answers."""
    with get_client(sync_client=True) as client:
        if error := client.api_healthcheck():
            address = client.api_url.copy_with(userinfo=b"")
            raise DsevolveError(
                f"no Prefect server answers at {address} ({error}). "
                "Start it, or unset PREFECT_API_URL."
            )


def deploy() -> str:
    """Create the work pool if it is missing, apply the deployments, and name the pool."""
    described = yaml.safe_load(DESCRIPTION.read_text("utf-8"))
    pool = str(described["definitions"]["pool"]["name"])
    template = ProcessWorker.get_default_base_job_template()
    with get_client(sync_client=True) as client:
        with suppress(ObjectAlreadyExists):
            client.create_work_pool(
                WorkPoolCreate(name=pool, type="process", base_job_template=template)
            )
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run(
                [
                    sys.executable,
                    "-P",
                    "-m",
                    "prefect",
                    "--no-prompt",
                    "deploy",
                    "--all",
                    "--prefect-file",
                    DESCRIPTION,
                ],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
            )
        found = {d.name for d in client.read_deployments() if d.work_pool_name == pool}
    if done.returncode or not found >= {each["name"] for each in described["deployments"]}:
        raise DsevolveError(f"prefect deploy failed:\n{(done.stdout + done.stderr)[-2000:]}")
    return pool
