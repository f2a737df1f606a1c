"""Showing the live service's decisions and plan in the Prefect UI.

Each artifact is created once and then updated in place, so that Prefect's database does not grow.
"""

import json
import threading
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import httpx
from prefect import get_client, get_run_logger
from prefect.artifacts import create_image_artifact, create_table_artifact
from prefect.client.schemas.actions import ArtifactUpdate

from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.plot.pictures import data_url, gantt_picture

MOST_SHOPS, DECISIONS_PER_SHOP, MOST_ROWS = 10, 20, 500
_DECISION_FIELDS = ("time", "event", "objective", "rule", "idea", "release", "ms")
_ABOUT = {
    "live-decisions": "The last decisions of the shops that changed last",
    "live-plan": "What each machine is running, and its next work",
    "live-gantt": "The plan of the shop that changed last",
}


class LiveArtifacts:
    """Polls the service over HTTP, and publishes the shops that changed last."""

    def __init__(self, http: httpx.Client) -> None:
        self.http = http
        self._versions: dict[str, str] = {}  # Of the shops as published, last changed last.
        self._artifacts: dict[str, Any] = {}

    def keep_up_to_date(self, seconds: float, stop: threading.Event) -> None:
        """Publish until told to stop. If Prefect is down, the next round makes up for it."""
        failing = False
        while not stop.wait(seconds):
            try:
                self._publish()
                failing = False
            except Exception as error:
                if not failing and not stop.is_set():
                    get_run_logger().warning("The artifacts are not up to date: %s", error)
                failing = True

    def _get(self, shop: str, route: str, **query: Any) -> Any:
        path = f"/shops/{quote(shop, safe='')}/{route}"
        return self.http.get(path, params=query).raise_for_status().json()

    def _publish(self) -> None:
        shops = {each["id"]: each for each in self.http.get("/shops").raise_for_status().json()}
        now = {name: shop["version"] for name, shop in shops.items()}
        if now == self._versions or not now:
            return
        versions = {name: old for name, old in self._versions.items() if now.get(name) == old} | now
        latest = list(reversed(versions))[:MOST_SHOPS]
        decisions = [
            {"shop": name} | {field: decision[field] for field in _DECISION_FIELDS}
            for name in latest
            for decision in reversed(self._get(name, "decisions", last=DECISIONS_PER_SHOP))
        ]
        plan = [
            {"shop": name, "now": shops[name]["time"], "expected end": shops[name]["makespan"]}
            | {each: shops[name][each] for each in ("objective", "cost")}
            | {"machine": machine["id"], "state": machine["state"]}
            | {each: _work(machine[each]) for each in ("running", "next")}
            for name in latest
            for machine in self._get(name, "machines")
        ][:MOST_ROWS]
        # The plan first, since the scenario that is read after it has all of its jobs.
        schedule = Schedule(**self._get(latest[0], "plan", recent=True))
        scenario = Scenario(**self._get(latest[0], "scenario", recent=True))
        picture = data_url(gantt_picture(scenario, schedule))
        self._show("live-decisions", create_table_artifact, decisions, json.dumps(decisions))
        self._show("live-plan", create_table_artifact, plan, json.dumps(plan))
        self._show("live-gantt", create_image_artifact, picture, picture)
        self._versions = versions

    def _show(self, key: str, create: Callable[..., Any], content: Any, stored: str) -> None:
        if key not in self._artifacts:
            self._artifacts[key] = create(content, key=key, description=_ABOUT[key])
            return
        with get_client(sync_client=True) as client:
            client.update_artifact(self._artifacts[key], ArtifactUpdate(data=stored))


def _work(work: dict[str, Any] | None) -> str:
    return f"{work['job']}, operation {work['index']}" if work else ""
