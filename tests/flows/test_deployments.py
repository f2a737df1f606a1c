"""The deployments, on the server and worker that `dsevolve up` starts."""

import json
import re
import signal
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import httpx
import pytest
from filelock import FileLock
from playwright.sync_api import expect

import dsevolve
from rules_store.home import Home
from rules_store.promotions import roll_back
from tests.flows.operating import (
    answers,
    artifacts,
    deployment,
    ended,
    eventually,
    free_port,
    get,
    kill_prefect_server,
    logs,
    post,
    sql,
    start,
    trigger,
    work_done,
)
from tests.releases import small_release
from tests.service.running import Shop
from tests.shops import WORKSHOP

NAMES = [
    "build",
    "seed",
    "evolve",
    "label",
    "train",
    "evaluate",
    "refresh",
    "schedule",
    "benchmark",
    "online",
]


def submit(page):
    """The run that the form creates."""
    with page.expect_response(re.compile("create_flow_run")) as created:
        page.get_by_role("button", name="Submit").click()
    assert created.value.ok, created.value.text()
    return created.value.json()


def send_until_served(route):
    """The UI does not send a change again when SQLite is busy. A person would click again."""
    route.fulfill(response=eventually(lambda: (sent := route.fetch()).status != 503 and sent))


@pytest.fixture(scope="module")
def built(server, browser):
    """A tiny build triggered from the form. Gives the browser's page and the finished run."""
    origin = str(server.base_url).removesuffix("/api/")
    page = browser.new_page()
    page.set_default_timeout(60_000)
    page.route(re.compile("/(create_flow_run|set_state)$"), send_until_served)
    page.goto(f"{origin}/v2/deployments/deployment/{deployment(server, 'build')['id']}/run")
    page.get_by_role("button", name="Select profile").click()
    page.get_by_role("option", name="tiny").click()
    page.get_by_role("tab", name="ModelOptions").click()  # Unfolded, with its defaults.
    expect(page.get_by_text("Calls in flight at once.")).to_be_visible(timeout=60_000)
    run = ended(server, submit(page))
    assert (run["state_type"], run["name"]) == (
        "COMPLETED",
        "tiny build for makespan, seed 0, to release",
    )
    yield page, origin, run
    page.close()


def test_a_build_from_the_form_leaves_artifacts_that_open(server, built, up_home, same_as_demo):
    page, origin, run = built
    same_as_demo(up_home)
    found = artifacts(server, run)
    assert found.keys() == {"archive", "evolution", "training", "comparison", "verdict"}
    page.goto(f"{origin}/v2/artifacts/artifact/{found['archive']['id']}")
    page.wait_for_function(
        "[...document.images].some(i => i.src.startsWith('data:image/png') && i.naturalWidth > 500)"
    )
    page.goto(f"{origin}/v2/artifacts/artifact/{found['comparison']['id']}")
    expect(page.get_by_role("cell", name="best single rule").first).to_be_visible(timeout=60_000)


def test_a_failed_shard_is_named_and_retry_recomputes_it_alone(
    server, built, up_home, same_as_demo
):
    manifest = json.loads(next(up_home.glob("releases/*/release.json")).read_text())
    blocked, lost, _ = (up_home / file["path"] for file in manifest["labels"].values())
    lost.unlink()
    blocked.unlink()
    blocked.mkdir()  # Where the shard's file should go.
    run = ended(server, trigger(server, "build", profile="tiny"))
    assert run["state_type"] == "FAILED"
    assert "Labelling failed for train 0-2:" in run["state"]["message"]
    assert work_done(server, run, last="label train 0-2") == {"label train 3-5"}
    named = {
        "task_runs": {"state": {"type": {"any_": ["FAILED"]}}},
        "flow_runs": {"id": {"any_": [run["id"]]}},
    }
    assert [task["run_count"] for task in post(server, "/task_runs/filter", **named)] == [3]

    blocked.rmdir()
    settings = {
        "PREFECT_API_URL": server.base_url,
        "PREFECT_HOME": up_home / "prefect",
        "DO_NOT_TRACK": 1,
    }
    with start("flow-run", "retry", run["id"], module="prefect", **settings) as retry:
        assert retry.wait() == 0
    run = ended(server, run)
    assert (run["state_type"], run["run_count"]) == ("COMPLETED", 2)
    assert work_done(server, run) == {"label train 0-2"}
    same_as_demo(up_home)


def test_a_stage_alone_reuses_the_stages_before_it(server, built):
    run = ended(server, trigger(server, "train", profile="tiny"))
    assert work_done(server, run, last="train selector") == set()
    assert artifacts(server, run).keys() == {"archive", "evolution", "training"}


def test_a_file_is_scheduled_and_drawn_and_the_benchmark_runs(server, built, tmp_path):
    plan = trigger(server, "schedule", file=f"{WORKSHOP}\n", out=str(tmp_path / "plan.csv"))
    bench = trigger(server, "benchmark", profile="tiny", top_k=3, scope="release")
    assert ended(server, plan)["name"] == "schedule workshop.json"
    assert artifacts(server, plan)["gantt"]["data"].startswith("data:image/png")
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 1 + 17
    assert "release, top 3" in artifacts(server, ended(server, bench))["bench-release"]["data"]


def test_the_refresh_fires_on_a_schedule_and_takes_in_the_users_scenarios(server, built, up_home):
    refresh = deployment(server, "refresh")
    assert refresh["schedules"][0]["schedule"]["cron"] == "0 2 * * *"
    assert refresh["global_concurrency_limit"]["limit"] == 1
    (up_home / "scenarios").mkdir(exist_ok=True)
    (up_home / "scenarios" / "monday.json").write_bytes(WORKSHOP.read_bytes())
    soon = datetime.now(UTC) + timedelta(seconds=10)
    once = {"rrule": f"DTSTART:{soon:%Y%m%dT%H%M%S}\nRRULE:FREQ=DAILY;COUNT=1", "timezone": "UTC"}
    small = {"generations": 1, "new_rules": 2, "trials": 10, "seed": 1}
    server.post(
        f"/deployments/{refresh['id']}/schedules", json=[{"schedule": once, "parameters": small}]
    ).raise_for_status()

    def fired():
        runs = post(server, "/flow_runs/filter", deployments={"id": {"any_": [refresh["id"]]}})
        return [run for run in runs if run["auto_scheduled"] and run["parameters"].get("seed") == 1]

    run = ended(server, eventually(fired)[0])
    assert run["state_type"] == "COMPLETED"
    verdict = {
        row["what"]: row["value"] for row in json.loads(artifacts(server, run)["verdict"]["data"])
    }
    assert verdict["own scenarios"] == "1"
    # The few new rules on every sample, and all the rules on the user's scenario.
    assert 0 < int(verdict["rollouts"]) < 0.2 * int(verdict["rollouts from scratch"])
    ((action, low),) = sql(
        up_home, f"select action, low from promotions where release = '{verdict['candidate']}'"
    )
    promoted = (up_home / "current").read_text().strip() == verdict["candidate"]
    assert promoted == (low > 0) == (action == "refresh")


def test_every_form_field_is_described_bounded_and_optional(server):
    for name in NAMES:
        schema = deployment(server, name)["parameter_openapi_schema"]
        assert not schema.get("required")
        for field in schema["properties"].values():
            assert field["description"]
            bounds = field.keys() & {"maximum", "maxLength", "enum", "anyOf"}
            assert bounds or field["type"] == "boolean"


def test_up_again_names_the_taken_port_or_joins_the_given_server(command, server, home):
    assert "is taken" in command("up", "--port", server.base_url.port, expect=2).stderr
    with start("up", PREFECT_API_URL=server.base_url) as second:
        try:
            assert f":{server.base_url.port}/v2" in second.stdout.readline()
        finally:
            second.send_signal(signal.SIGINT)
    assert second.returncode == 0
    assert sorted(each["name"] for each in post(server, "/deployments/filter")) == sorted(NAMES)
    assert len(deployment(server, "refresh")["schedules"]) == 1


def test_other_web_pages_cannot_use_the_api(server):
    asking = {"Origin": "http://elsewhere.example", "Access-Control-Request-Method": "POST"}
    assert (
        "access-control-allow-origin" not in server.options("/deployments/", headers=asking).headers
    )


@pytest.fixture(scope="module")
def restarted(server, built, up_home):
    """The server is killed under the live service, which the form started, and under a refresh.

    The refresh waits for the home's lock, which is held here, so it never finishes by itself.
    """
    (page, origin, _), port = built, free_port()
    page.goto(f"{origin}/v2/deployments/deployment/{deployment(server, 'online')['id']}/run")
    for position, value in enumerate((port, 1)):
        page.get_by_role("spinbutton").nth(position).fill(str(value))
    live = submit(page)
    with (
        httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False) as http,
        FileLock(up_home / "refresh.lock"),
    ):
        refresh = trigger(server, "refresh")
        eventually(lambda: answers(http))
        floor = Shop(http, "works", dsevolve.load(WORKSHOP), {})
        eventually(lambda: len(artifacts(server, live)) == 3)
        eventually(lambda: "Waiting for another refresh" in logs(server, refresh))
        kill_prefect_server(server.up)
        eventually(lambda: not answers(server), pause=0.05)
        release = small_release(up_home, "finish")
        decision = floor.send(5, "machine_down", machine="saw")["decision"]
        eventually(lambda: answers(server))
        yield SimpleNamespace(
            live=live, http=http, refresh=refresh, release=release.name, decision=decision
        )
    roll_back(Home(up_home))


def test_a_refresh_keeps_its_slot_across_a_restart_of_the_server_and_frees_it_on_cancel(
    server, restarted
):
    def slots():
        return deployment(server, "refresh")["global_concurrency_limit"]["active_slots"]

    path = f"/flow_runs/{restarted.refresh['id']}"
    state = get(server, path)["state"]
    assert (state["type"], slots()) == ("RUNNING", 1)
    # The run does this every few minutes, and Prefect ends it if its lease has gone.
    lease = state["state_details"]["deployment_concurrency_lease_id"]
    renewal = server.post(
        f"/v2/concurrency_limits/leases/{lease}/renew", json={"lease_duration": 300}
    )
    assert renewal.is_success
    post(server, f"{path}/set_state", state={"type": "CANCELLING"}, force=True)
    eventually(lambda: get(server, path)["state_type"] == "CANCELLED")
    assert slots() == 0


def test_the_live_service_starts_from_the_form_outlives_the_server_and_stops_on_cancel(
    server, built, restarted, up_home
):
    (page, origin, _), run = built, restarted.live
    assert restarted.decision["release"] == restarted.release
    eventually(lambda: restarted.release in artifacts(server, run)["live-decisions"]["data"])
    assert artifacts(server, run)["live-gantt"]["data"].startswith("data:image/png")

    page.goto(f"{origin}/v2/runs/flow-run/{run['id']}")
    page.get_by_role("button", name="Open menu").click()
    page.get_by_role("menuitem", name="Cancel").click()
    page.get_by_role("button", name="Cancel Flow Run").click()
    eventually(lambda: get(server, f"/flow_runs/{run['id']}")["state_type"] == "CANCELLED")
    eventually(lambda: not answers(restarted.http))
    eventually(lambda: (up_home / "prefect" / "service.log").read_text().endswith("Stopped\n"))
