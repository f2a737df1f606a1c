"""The server of `dsevolve up`, and what a second `up` does to its deployments."""

import json
import re
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing

from playwright.sync_api import expect

from tests.flows.operating import deployment, post, start

NEVER = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2999-01-01T00:00:00Z"}}
NAMES = {"build", "seed", "evolve", "label", "train", "evaluate"}
NAMES |= {"refresh", "schedule", "benchmark", "online", "round-trip"}


def test_a_submitted_run_waits_for_another_writer_and_is_created(server, up_home):
    path = f"/deployments/{deployment(server, 'schedule')['id']}/create_flow_run"
    database = sqlite3.connect(up_home / "prefect" / "prefect.db", timeout=60)
    with closing(database), ThreadPoolExecutor() as thread:
        database.execute("update work_queue set priority = priority")  # As a worker's poll does.
        submitted = thread.submit(server.post, path, json={"state": NEVER})
        wait([submitted], timeout=1)
        database.commit()
    assert submitted.result().status_code == 201
    server.delete(f"/flow_runs/{submitted.result().json()['id']}").raise_for_status()


def test_neither_the_server_nor_its_pages_call_out(server, browser):
    """This page has the server fetch a list from GitHub, and then shows logos from there."""
    page, asked = browser.new_page(), []
    elsewhere = re.compile(r"^https?://(?!127\.0\.0\.1:|localhost:)")
    page.route(elsewhere, lambda route: (asked.append(route.request.url), route.abort()))
    page.goto(f"http://localhost:{server.base_url.port}/v2/work-pools/create")
    expect(page.get_by_text("Kubernetes").first).to_be_visible(timeout=60_000)
    page.wait_for_function("[...document.images].every(image => image.complete)")
    page.close()
    assert (asked, server.called_out) == ([], [])


def test_other_web_pages_cannot_use_the_api(server):
    asking = {"Origin": "http://elsewhere.example", "Access-Control-Request-Method": "POST"}
    assert (
        "access-control-allow-origin" not in server.options("/deployments/", headers=asking).headers
    )


def test_every_form_field_is_described_bounded_and_optional(server):
    for name in NAMES:
        schema = deployment(server, name)["parameter_openapi_schema"]
        assert not schema.get("required")
        for field in schema["properties"].values():
            assert field["description"]
            bounds = field.keys() & {"maximum", "maxLength", "enum", "anyOf"}
            assert bounds or field["type"] == "boolean"


def test_the_build_form_begins_with_the_fields_that_people_change(server):
    fields = deployment(server, "build")["parameter_openapi_schema"]["properties"]
    order = sorted(fields, key=lambda name: fields[name]["position"])
    assert order[:5] == ["profile", "objective", "skeletons", "promote", "model"]
    assert order[-3:] == ["model_options", "variant", "tables"]
    for folded in map(fields.get, order[-3:]):
        assert (folded["default"], folded["anyOf"][1]) == (None, {"type": "null"})
    assert (fields["profile"]["default"], fields["seed"]["maximum"]) == ("quick", 2**31 - 1)
    assert fields["promote"]["default"] == "if-better"


def test_up_names_a_taken_port(command, server):
    assert "is taken" in command("up", "--port", server.base_url.port, expect=2).stderr


def patch(server, path, **body):
    server.patch(f"/deployments/{path}", json=body).raise_for_status()


def test_an_upgrade_keeps_what_people_chose_and_brings_in_the_rest(server, up_home, home, capfd):
    """A second `up` joins the server, where the deployments are as an earlier version left them."""
    evaluate, evolve, refresh = (deployment(server, n) for n in ("evaluate", "evolve", "refresh"))
    form = evaluate["parameter_openapi_schema"]
    form["properties"]["promote"]["default"] = "always"
    form["properties"]["recipe"]["enum"].append("withdrawn")
    form["properties"]["colour"] = {"type": "string", "default": "red"}
    form["definitions"]["ModelOptions"]["properties"]["timeout"]["default"] = 7
    every_field = {name: field["default"] for name, field in form["properties"].items()}
    chosen = {"stop_after": "evaluate", "profile": "tiny", "skeletons": "shops {{ 2027 }}"}
    saved = every_field | chosen | {"recipe": "withdrawn", "colour": "blue"}
    saved["model_options"] = {"timeout": 7, "max_calls": 5}
    patch(server, evaluate["id"], version="0", parameter_openapi_schema=form, parameters=saved)
    patch(server, evaluate["id"], tags=["mine"], concurrency_limit=2, description="Outdated")
    weekly = {"schedule": {"cron": "0 3 * * 0"}, "active": False}
    own = [weekly | {"parameters": saved | {"seed": 4, "model_options": None}}]
    server.post(f"/deployments/{evaluate['id']}/schedules", json=own).raise_for_status()
    server.post(f"/deployments/{refresh['id']}/schedules", json=[weekly]).raise_for_status()

    # The file used to give another hour, and another last stage, which a person then changed too.
    applied = json.loads((up_home / "prefect" / "applied.json").read_text())
    applied[refresh["id"]]["schedules"][0]["cron"] = "0 5 * * *"
    applied[evolve["id"]]["parameters"] = {"stop_after": "seed"}
    (home / "prefect").mkdir(parents=True)
    (home / "prefect" / "applied.json").write_text(json.dumps(applied))
    (night,) = (each["id"] for each in refresh["schedules"] if each["slug"] == "nightly")
    nightly = f"{refresh['id']}/schedules/{night}"
    patch(server, nightly, schedule={"cron": "0 5 * * *"}, active=False)
    patch(server, evolve["id"], parameters={"stop_after": "train", "promote": "always"})

    with start("up", PREFECT_API_URL=server.base_url) as second:
        try:
            assert f":{server.base_url.port}/v2" in second.stdout.readline()
        finally:
            second.send_signal(signal.SIGINT)
    assert second.returncode == 0
    now = {each["name"]: each for each in post(server, "/deployments/filter")}
    for schedule in now["refresh"]["schedules"]:
        path = f"{refresh['id']}/schedules/{schedule['id']}"
        if schedule["slug"] == "nightly":
            patch(server, path, active=True)
        else:
            server.delete(f"/deployments/{path}")

    assert now.keys() == NAMES
    evaluate = now["evaluate"]
    assert evaluate["parameters"] == chosen | {"model_options": {"max_calls": 5}}
    assert evaluate["parameter_openapi_schema"]["properties"]["promote"]["default"] == "if-better"
    assert (evaluate["tags"], evaluate["global_concurrency_limit"]["limit"]) == (["mine"], 2)
    assert evaluate["description"].startswith("Compare a build")
    assert [(s["active"], s["parameters"]) for s in evaluate["schedules"]] == [(False, {"seed": 4})]
    assert now["evolve"]["parameters"] == {"stop_after": "evolve", "promote": "always"}
    schedules = {s["schedule"].get("cron"): s["active"] for s in now["refresh"]["schedules"]}
    assert schedules == {"0 2 * * *": False, "0 3 * * 0": False}
    assert now["refresh"]["global_concurrency_limit"]["limit"] == 1
    dropped = re.findall(r'had "(\w+)" saved as (\w+)', capfd.readouterr().err)
    assert set(dropped) == {("withdrawn", "recipe"), ("blue", "colour"), ("train", "stop_after")}
