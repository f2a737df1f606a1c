"""Showing the live service's decisions and plan in the Prefect UI.

Each artifact is created once and then updated in place, so that Prefect's database does not grow.
"""

import threading
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import quote

import httpx
from prefect import get_client, get_run_logger
from prefect.artifacts import create_image_artifact, create_markdown_artifact
from prefect.client.schemas.actions import ArtifactUpdate

from flows.reports import Report, answer, table, text
from sim.analysis.lateness import cost_text
from sim.model.clock import Clock
from sim.model.objective import OBJECTIVES
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.plot.pictures import data_url, gantt_picture

MOST_SHOPS, DECISIONS_PER_SHOP, MACHINES_PER_SHOP = 10, 20, 100
Json = dict[str, Any]


class _ShopReport(NamedTuple):
    """One shop's part of each of the two artifacts, as Markdown."""

    plan: str
    decisions: str


class LiveArtifacts:
    """Polls the service over HTTP, and publishes the shops that changed last."""

    def __init__(self, http: httpx.Client) -> None:
        self.http = http
        self._versions: dict[str, str] = {}  # Of the shops as published, last changed last.
        self._artifacts: dict[str, Any] = {}
        self._reports: dict[str, _ShopReport] = {}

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
        self._reports = {
            name: self._reports[name]
            if name in self._reports and self._versions.get(name) == now[name]
            else self._report_on(shops[name])
            for name in latest
        }
        reports = self._reports.values()
        for key, title, blocks in (
            ("live-plan", "Where each shop is heading", [r.plan for r in reports]),
            ("live-decisions", "Which rule each shop follows", [r.decisions for r in reports]),
        ):
            self._show(key, create_markdown_artifact, Report(title, blocks).markdown, title)
        # The plan first, since the scenario that is read after it has all of its jobs.
        schedule = Schedule(**self._get(latest[0], "plan", recent=True))
        scenario = Scenario(**self._get(latest[0], "scenario", recent=True))
        picture = data_url(gantt_picture(scenario, schedule))
        caption = text(_heading_for(shops[latest[0]], scenario.clock))
        self._show("live-gantt", create_image_artifact, picture, caption)
        self._versions = versions

    def _report_on(self, shop: Json) -> _ShopReport:
        name, aim = shop["id"], OBJECTIVES[shop["objective"]]
        clock = Scenario(**self._get(name, "scenario", recent=True)).clock
        machines = self._get(name, "machines")
        work = [(m["id"], m["state"], _work(m["running"]), _work(m["next"])) for m in machines]
        plan = [
            answer(_heading_for(shop, clock)),
            table(("Machine", "State", "Running", "Next"), work[:MACHINES_PER_SHOP], words=4),
            f"It has {len(work)} machines in all." if work[MACHINES_PER_SHOP:] else "",
        ]
        decisions = self._get(name, "decisions", last=DECISIONS_PER_SHOP)[::-1]
        rows = [
            (
                _moment(d["time"], clock),
                d["event"].replace("_", " "),
                d["rule"],
                f"{d['ms']:.1f} ms",
            )
            for d in decisions
        ]
        learned = self._get(name, "learned")
        chosen = [
            block
            for last in decisions[:1]
            for block in (
                answer(f"{name} follows the rule {last['rule']}, for the least {aim.title}."),
                text(last["idea"]),
                text(f"It is from release {last['release']}.") if last["release"] else "",
                text(f"Learned for {learned['plant']}: {learned['sentence']}")
                if learned["plant"] and learned["is_in_force"]
                else "",
                table(("When", "After", "Rule chosen", "Choosing took"), rows, words=3),
            )
        ]
        return _ShopReport(*("\n\n".join(filter(None, blocks)) for blocks in (plan, chosen)))

    def _show(self, key: str, create: Callable[..., Any], content: str, about: str) -> None:
        if key not in self._artifacts:
            self._artifacts[key] = create(content, key=key, description=about)
            return
        with get_client(sync_client=True) as client:
            update = ArtifactUpdate(data=content, description=about)
            client.update_artifact(self._artifacts[key], update)


def _heading_for(shop: Json, clock: Clock | None) -> str:
    aim = OBJECTIVES[shop["objective"]]
    cost = cost_text(aim, shop["cost"], clock, " time units")
    return (
        f"{shop['id']} is heading for a {aim.title} of {cost}. "
        f"As of {_moment(shop['time'], clock)}, its {shop['open_jobs']} open job(s) should be done "
        f"by {_moment(shop['makespan'], clock)}."
    )


def _moment(time: float, clock: Clock | None) -> str:
    return f"{clock.moment_of(time):%a %Y-%m-%d %H:%M}" if clock else f"time {time:.6g}"


def _work(work: Json | None) -> str:
    return f"{work['job']}, operation {work['index']}" if work else ""
