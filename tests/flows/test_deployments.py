"""The deployments, on the server and worker that `dsevolve up` starts."""

import json
import os
import re
import shutil
from datetime import UTC, datetime, timedelta
from pathlib import Path
from types import SimpleNamespace

import httpx
import pytest
from filelock import FileLock
from playwright.sync_api import expect

import dsevolve
from rules_store.home import Home
from rules_store.in_use import objectives_in_use
from rules_store.promotions import roll_back
from sim.model.objective import FLOW_TIME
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
    trigger,
    work_done,
)
from tests.releases import small_release
from tests.service.running import Shop
from tests.shops import WORKSHOP


def submit(page):
    """The run that the form creates."""
    with page.expect_response(re.compile("create_flow_run")) as created:
        page.get_by_role("button", name="Submit").click()
    assert created.value.ok, created.value.text()
    return created.value.json()


@pytest.fixture(scope="module")
def ui(server, browser):
    """A browser's page, and the address of the UI."""
    page = browser.new_page()
    page.set_default_timeout(60_000)
    yield page, str(server.base_url).replace("/api/", "/v2")
    page.close()


@pytest.fixture(scope="module")
def built(server, ui, up_home, copy_cache, small_shops):
    """A tiny build from the form, in a home that has its work but for two shards.

    One of those cannot be written, until the run is retried. Gives what each attempt did.
    """
    copy_cache(up_home)
    manifest = json.loads(next(up_home.glob("releases/*/release.json")).read_text())
    blocked, lost, _ = (up_home / file["path"] for file in manifest["labels"].values())
    lost.unlink()
    blocked.unlink()
    blocked.mkdir()  # Where the shard's file should go.

    page, address = ui
    page.goto(f"{address}/deployments/deployment/{deployment(server, 'build')['id']}/run")
    for field, choice in (("profile", "tiny"), ("promote", "always")):
        page.get_by_role("button", name=f"Select {field}").click()
        page.get_by_role("option", name=choice).click()
        # A list that closes takes the focus back, which would shut the next.
        page.get_by_role("option").first.wait_for(state="detached")
    page.get_by_role("textbox").nth(1).fill(str(small_shops))
    page.get_by_role("tab", name="ModelOptions").click()  # Unfolded, with its defaults.
    expect(page.get_by_text("Calls in flight at once.")).to_be_visible(timeout=60_000)
    run = submit(page)
    page.goto("about:blank")  # An open run is drawn without a pause, which takes a core.
    failed = ended(server, run)
    first_work = work_done(server, failed, last="label train 0-2")

    blocked.rmdir()
    retry = {"type": "SCHEDULED", "name": "AwaitingRetry"}  # As the UI's Retry sends it.
    post(server, f"/flow_runs/{run['id']}/set_state", state=retry, force=True)
    return SimpleNamespace(failed=failed, first_work=first_work, run=ended(server, run))


def test_a_failed_shard_is_named_and_retry_recomputes_it_alone(
    server, built, up_home, same_as_built
):
    assert built.failed["state_type"] == "FAILED"
    assert "Labelling failed for train 0-2:" in built.failed["state"]["message"]
    assert built.first_work == {"label train 3-5"}
    run = built.run
    named = {
        "task_runs": {"state": {"type": {"any_": ["FAILED"]}}},
        "flow_runs": {"id": {"any_": [run["id"]]}},
    }
    assert [task["run_count"] for task in post(server, "/task_runs/filter", **named)] == [3]
    assert (run["state_type"], run["run_count"]) == ("COMPLETED", 2)
    assert run["name"] == "tiny build for makespan, seed 0, to release"
    assert work_done(server, run) == {"label train 0-2"}
    same_as_built(up_home)


def test_a_builds_artifacts_name_their_objective_and_open_with_the_answer_in_view(
    server, built, ui
):
    (page, address), found = ui, artifacts(server, built.run)
    assert found.keys() == {"archive", "evolution", "training", "comparison", "verdict"}
    assert all("makespan" in artifact["description"] for artifact in found.values())
    page.goto(f"{address}/artifacts/artifact/{found['archive']['id']}")
    page.wait_for_function(
        "[...document.images].some(i => i.src.startsWith('data:image/png') && i.naturalWidth > 500)"
    )
    page.goto(f"{address}/artifacts/artifact/{found['comparison']['id']}")
    for shown in (
        page.get_by_role("strong").filter(
            has_text=re.compile(r"selector's mean makespan is [\d.]+% lower")
        ),
        page.get_by_role("row", name="The new selector").get_by_role("cell").last,
    ):
        expect(shown).to_be_in_viewport(ratio=1, timeout=60_000)
    page.goto("about:blank")


def test_a_stage_alone_reuses_the_stages_before_it(server, built, small_shops):
    run = ended(server, trigger(server, "train", profile="tiny", skeletons=str(small_shops)))
    assert work_done(server, run, last="train selector") == set()
    assert artifacts(server, run).keys() == {"archive", "evolution", "training"}


def test_a_plan_and_a_benchmark_go_where_relative_and_home_paths_say(
    server, built, up_home, small_shops, tmp_path
):
    shutil.copy(WORKSHOP, server.folder)
    from_home = f"~/{os.path.relpath(tmp_path, Path.home())}/report"
    asked = {"file": "workshop.json\n", "out": "plans/monday.csv", "objective": "flow_time"}
    plan = trigger(server, "schedule", **asked)
    shops = os.path.relpath(small_shops, server.folder)
    bench = trigger(
        server,
        "benchmark",
        profile="tiny",
        skeletons=shops,
        top_k=3,
        scope="release",
        out=from_home,
    )

    written = server.folder / "plans" / "monday.csv"
    assert ended(server, plan)["name"] == "schedule workshop.json"
    assert len(written.read_text().splitlines()) == 1 + 17
    eventually(lambda: str(written) in logs(server, plan))
    found = artifacts(server, plan)
    assert found["gantt"]["data"].startswith("data:image/png")
    report = found["schedule"]["data"].replace("\\", "")
    assert (
        re.match(r".*has weighted flow time [\d.]+ time units", report) and str(written) in report
    )
    assert FLOW_TIME in objectives_in_use(Home(up_home))

    found = artifacts(server, ended(server, bench))
    assert (tmp_path / "report" / "index.html").exists()
    assert "report/index.html" in found["bench-files"]["data"]
    answer, _, table, _ = found["bench-release"]["data"].split("\n\n")
    assert "has the least mean makespan" in answer and "release, top 3" in table


def test_the_refresh_fires_on_a_schedule_and_takes_in_the_users_scenarios(server, built, up_home):
    refresh = deployment(server, "refresh")
    assert refresh["schedules"][0]["schedule"]["cron"] == "0 2 * * *"
    assert refresh["global_concurrency_limit"]["limit"] == 1
    (up_home / "scenarios").mkdir(exist_ok=True)
    (up_home / "scenarios" / "monday.json").write_bytes(WORKSHOP.read_bytes())
    soon = datetime.now(UTC) + timedelta(seconds=8)
    once = {"rrule": f"DTSTART:{soon:%Y%m%dT%H%M%S}\nRRULE:FREQ=DAILY;COUNT=1", "timezone": "UTC"}
    small = {"generations": 1, "new_rules": 2, "trials": 10, "seed": 1, "objective": "makespan"}
    (added,) = server.post(
        f"/deployments/{refresh['id']}/schedules", json=[{"schedule": once, "parameters": small}]
    ).json()

    def fired():
        runs = post(server, "/flow_runs/filter", deployments={"id": {"any_": [refresh["id"]]}})
        return [run for run in runs if run["auto_scheduled"] and run["parameters"].get("seed") == 1]

    run = ended(server, eventually(fired)[0])
    assert run["state_type"] == "COMPLETED"
    server.delete(f"/deployments/{refresh['id']}/schedules/{added['id']}").raise_for_status()
    verdict = artifacts(server, run)["verdict"]["data"]
    assert "1 scenario(s) of your own" in verdict
    # The few new rules on every sample, and all the rules on the user's scenario.
    rollouts, from_scratch = map(int, re.search(r"(\d+) rollouts, of the (\d+)", verdict).groups())
    assert 0 < rollouts < 0.2 * from_scratch
    candidate = re.match(r"\W*Release (\w+)", verdict)[1]
    query = f"select action, low from promotions where release = '{candidate}'"
    ((action, low),) = sql(up_home, query)
    promoted = (up_home / "current").read_text().strip() == candidate
    assert promoted == (low > 0) == (action == "refresh") == ("is now current" in verdict)


@pytest.fixture(scope="module")
def restarted(server, ui, up_home):
    """The server is killed under the live service, which the form started, and under a refresh.

    The refresh waits for the home's lock, which is held here, so it never finishes by itself.
    """
    (page, address), port = ui, free_port()
    page.goto(f"{address}/deployments/deployment/{deployment(server, 'online')['id']}/run")
    for position, value in enumerate((port, 1)):
        page.get_by_role("spinbutton").nth(position).fill(str(value))
    live = submit(page)
    page.goto("about:blank")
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
    server, ui, restarted, up_home
):
    (page, address), run = ui, restarted.live
    assert restarted.decision["release"] == restarted.release
    eventually(lambda: restarted.release in artifacts(server, run)["live-decisions"]["data"])
    found = artifacts(server, run)
    assert found["live-gantt"]["data"].startswith("data:image/png")
    assert re.match(
        r"\W*works is heading for a makespan of [\d.]+ time", found["live-plan"]["data"]
    )

    page.goto(f"{address}/runs/flow-run/{run['id']}")
    page.get_by_role("button", name="Open menu").click()
    page.get_by_role("menuitem", name="Cancel").click()
    with page.expect_response(re.compile("set_state")):
        page.get_by_role("button", name="Cancel Flow Run").click()
    page.goto("about:blank")
    eventually(lambda: get(server, f"/flow_runs/{run['id']}")["state_type"] == "CANCELLED")
    eventually(lambda: not answers(restarted.http))
    eventually(lambda: (up_home / "prefect" / "service.log").read_text().endswith("Stopped\n"))
