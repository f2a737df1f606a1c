"""Applying `prefect.yaml` to a server, without undoing what people have saved in the UI.

A setting is taken from the file if the file has changed it since it was last applied. Otherwise the
server's stands. The two are merged before `prefect deploy` sees them, so a stop at any moment loses
nothing.
"""

import json
import pkgutil
import subprocess
import tempfile
from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from pathlib import Path
from typing import Any

import prefect
import yaml
from prefect.client.orchestration import SyncPrefectClient, get_client
from prefect.client.schemas.actions import DeploymentUpdate, WorkPoolCreate
from prefect.client.schemas.responses import DeploymentResponse
from prefect.exceptions import ObjectAlreadyExists, ObjectNotFound

from flows.hosting.deployments import DESCRIBED, POOL
from flows.hosting.saved_parameters import Choices, Values, choices_in, objection, with_choices
from flows.hosting.server import PREFECT_COMMAND
from rules_store.home import Home, sha256
from sim.errors import DsevolveError, shown
from tasks.versions import code_version, source_digest

APPLIED_FILE = "prefect/applied.json"  # Each deployment's entry as last applied, by its id.

Entry = dict[str, Any]  # One of the file's deployments.


def deploy(home: Home, say: Callable[[str], None], described: Entry = DESCRIBED) -> None:
    """Create the work pool if it is missing, and bring the deployments up to date.

    Args:
        say: called with a sentence for each saved parameter that cannot be kept.
        described: the content of `prefect.yaml`.
    """
    sources = described, prefect.__version__, code_version(), source_digest("flows/**/*.py")
    version, applied = sha256(json.dumps(sources, default=str).encode())[:12], _applied(home)
    entries = json.loads(json.dumps(described["deployments"], default=str))
    with get_client(sync_client=True) as client:
        _create_pool(client)
        before = [_on_server(client, entry) for entry in entries]
        if all(each and each.version == version and each.work_pool_name for each in before):
            return
        say("Applying the deployments")
        merged = [
            _Merge(client, entry, applied.get(str(saved.id), entry), saved, say).entry()
            if saved
            else entry
            for entry, saved in zip(entries, before, strict=True)
        ]
        printed = _run_deploy(
            described | {"deployments": [e | {"version": version} for e in merged]}
        )
        for entry, wanted in zip(entries, merged, strict=True):
            found = _on_server(client, entry)
            if not found or found.version != version:
                raise DsevolveError(f"prefect deploy failed:\n{printed[-2000:]}")
            applied[str(found.id)] = entry
            _restore_text(client, found, wanted.get("parameters", {}), entry.get("parameters", {}))
    home.write(APPLIED_FILE, json.dumps(applied).encode())


class _Merge:
    """One deployment: its entry now and as `last` applied, and what is `saved` on the server."""

    def __init__(
        self,
        client: SyncPrefectClient,
        now: Entry,
        last: Entry,
        saved: DeploymentResponse,
        say: Callable[[str], None],
    ) -> None:
        self._client, self._now, self._last, self._saved, self._say = client, now, last, saved, say
        self._old_form = saved.parameter_openapi_schema or {}

    def entry(self) -> Entry:
        """What to deploy. Schedules that the file has not changed are left out, and so stay."""
        now, last, saved = self._now, self._last, self._saved
        limit, options = saved.global_concurrency_limit, saved.concurrency_options
        strategy = options.model_dump(mode="json") if options else {"collision_strategy": "ENQUEUE"}
        on_server = {
            "tags": saved.tags,
            "paused": saved.paused,
            "enforce_parameter_schema": saved.enforce_parameter_schema,
            "concurrency_limit": limit and {"limit": limit.limit, **strategy},
            "work_pool": now["work_pool"] | {"job_variables": saved.job_variables},
            "schedules": None,
        }
        kept = {key: value for key, value in on_server.items() if now.get(key) == last.get(key)}
        self._renew_schedules()
        return deepcopy(now | kept) | {"parameters": self._parameters()}

    def _parameters(self) -> Values:
        given, given_last = self._now.get("parameters", {}), self._last.get("parameters", {})
        changed = choices_in(given, given_last, self._old_form)
        choices = self._valid(choices_in(self._saved.parameters, given_last, self._old_form))
        for path in choices.keys() & changed.keys():
            if (value := choices.pop(path)) != changed[path]:
                self._drop(path, value, "prefect.yaml now sets it")
        return with_choices(given, choices)

    def _renew_schedules(self) -> None:
        """Reduce each schedule's own parameters to valid choices, and delete the file's former."""
        slugs, last_slugs = (
            {each.get("slug") for each in entry.get("schedules") or ()} - {None}
            for entry in (self._now, self._last)
        )
        # A schedule's group of options replaces the deployment's whole, and so inherits nothing.
        inherited = {k: v for k, v in self._saved.parameters.items() if not isinstance(v, dict)}
        for schedule in self._saved.schedules:
            if schedule.slug in last_slugs - slugs:
                self._client.delete_deployment_schedule(self._saved.id, schedule.id)
                continue
            choices = choices_in(schedule.parameters, inherited, self._old_form)
            parameters = with_choices({}, self._valid(choices))
            # Prefect replaces all of a deployment's schedules, unless each has a slug.
            slug = schedule.slug or (str(schedule.id)[:8] if slugs else None)
            self._client.update_deployment_schedule(
                self._saved.id, schedule.id, parameters=parameters, slug=slug
            )

    def _valid(self, choices: Choices) -> Choices:
        valid = {}
        for path, value in choices.items():
            form = pkgutil.resolve_name(self._now["entrypoint"]).parameters.model_dump_for_openapi()
            if why := objection(form, path, value):
                self._drop(path, value, why)
            else:
                valid[path] = value
        return valid

    def _drop(self, path: tuple[str, ...], value: object, why: str) -> None:
        self._say(
            f"warning: the deployment {self._saved.name} had {shown(value)} saved as "
            f"{'.'.join(path)}. That was dropped, since {why}."
        )


def _applied(home: Home) -> dict[str, Entry]:
    with suppress(OSError, ValueError):
        return dict(json.loads((home.root / APPLIED_FILE).read_bytes()))
    return {}


def _create_pool(client: SyncPrefectClient) -> None:
    from prefect.workers.process import ProcessWorker

    template = ProcessWorker.get_default_base_job_template()
    with suppress(ObjectAlreadyExists):
        client.create_work_pool(
            WorkPoolCreate(name=POOL, type="process", base_job_template=template)
        )


def _on_server(client: SyncPrefectClient, entry: Entry) -> DeploymentResponse | None:
    flow = entry["entrypoint"].split(":")[1]
    with suppress(ObjectNotFound):
        return client.read_deployment_by_name(f"{flow}/{entry['name']}")
    return None


def _run_deploy(described: Entry) -> str:
    """What `prefect deploy` printed. Its exit code does not tell of each deployment."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "prefect.yaml").write_text(yaml.safe_dump(described), "utf-8")
        return subprocess.run(
            [*PREFECT_COMMAND, "--no-prompt", "deploy", "--all"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        ).stdout


def _restore_text(
    client: SyncPrefectClient, deployed: DeploymentResponse, wanted: Values, given: Values
) -> None:
    """`prefect deploy` takes `{{ ... }}` for a placeholder, also in what a person typed."""
    typed = {name: value for name, value in wanted.items() if value != given.get(name)}
    if (parameters := deployed.parameters | typed) != deployed.parameters:
        client.update_deployment(deployed.id, DeploymentUpdate(parameters=parameters))
