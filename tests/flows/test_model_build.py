"""Builds whose rules come from a model."""

import json
import threading

import pytest

from rules_store import current
from tests.flows.operating import SMALLEST, artifacts, last_run, post, run_smallest, sql, start
from tests.model_server import failure, good, mixed

KEY = "sk-never-to-be-stored"


@pytest.fixture
def arguments(tiny, model_server, server, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", KEY)
    return *tiny, "--model", "openai/test", "--api-base", model_server.url


def test_a_build_copes_pays_once_and_survives_being_killed(
    arguments, model_server, server, home, tmp_path
):
    prefect = {"PREFECT_API_URL": str(server.base_url)}
    requests = model_server.requests
    model_server.respond = lambda r: (
        failure(429, Retry_After=0.1) if len(requests) % 9 == 2 else mixed(r)
    )
    assert "after repair" in run_smallest(*arguments, **prefect).stdout
    made = len(requests)
    run_smallest(*arguments, **prefect)
    assert len(requests) == made
    outcomes = dict(sql(home, "select outcome, count(*) from llm_calls group by 1"))
    assert outcomes.keys() == {"valid", "invalid", "empty"}
    untuned = "select distinct model from rules where operator not in ('tuning', 'specialising')"
    assert sql(home, untuned) == [("openai/test",)]
    assert "replies held a valid rule" in artifacts(server, last_run(server))["replies"]["data"]

    # The same in another home, killed in the middle of its first generation.
    requests.clear()
    halfway = threading.Event()

    def respond(request):
        if "best rule so far" in request["messages"][1]["content"]:
            halfway.set()
        return mixed(request)

    model_server.respond, other = respond, {"DSEVOLVE_HOME": str(tmp_path / "other")} | prefect
    with start(*arguments, module=SMALLEST, **other) as doomed:
        assert halfway.wait(120)
        doomed.kill()
    run_smallest(*arguments, **other)
    assert (tmp_path / "other" / "current").read_text() == (home / "current").read_text()
    assert len(requests) <= sum(outcomes.values()) + 4  # Only calls in flight were made twice.


def test_a_bad_key_stops_the_build_and_is_written_nowhere(arguments, model_server, server, home):
    model_server.respond = lambda _: failure(401, f"Incorrect API key provided: {KEY}")
    done = run_smallest(*arguments, expect=2, PREFECT_API_URL=server.base_url)
    assert "key is missing or was refused" in done.stderr
    assert not (home / "current").exists()
    recorded = [
        json.dumps(post(server, f"/{kind}/filter")) for kind in ("flow_runs", "task_runs", "logs")
    ]
    stored = [path.read_text(errors="replace") for path in home.rglob("*") if path.is_file()]
    assert not any(KEY in text for text in (done.stdout, done.stderr, *recorded, *stored))


def test_a_cap_ends_the_search_with_the_library_so_far(arguments, model_server, server, home):
    done = run_smallest(
        *arguments, "--max-calls", 5, "--terminals", "basic", PREFECT_API_URL=server.base_url
    )
    assert "The cap was reached" in done.stdout
    assert len(model_server.requests) == 5
    assert sql(home, "select count(*) from rules") == [(5,)]


def test_a_model_can_write_the_seeds_alone_and_the_papers_recipe_can_train(
    arguments, model_server, server, home
):
    run_smallest(*arguments, "--seeds-only", "--recipe", "paper", PREFECT_API_URL=server.base_url)
    assert len(model_server.requests) == 14
    release = current.release()
    written = {(m.model, m.generation > 0) for m in release.members() + release.archive()}
    assert written - {("cma-es", True)} == {
        ("openai/test", False),
        ("offline", False),
        ("offline", True),
    }
    assert release.manifest.settings["build"]["training"]["loss"] == "listnet"


def test_the_batch_exchange_stops_at_each_generation(
    arguments, model_server, server, home, tmp_path
):
    folder, sizes = tmp_path / "exchange", []
    for code in (3, 3, 0):
        done = run_smallest(
            *arguments, "--batch", folder, expect=code, PREFECT_API_URL=server.base_url
        )
        for path in [path for path in folder.iterdir() if str(path) in done.stderr]:
            lines = [json.loads(line) for line in path.read_text().splitlines()]
            with (folder / f"answers{len(sizes)}.jsonl").open("w") as answers:
                for line in lines:
                    body = {"choices": [{"message": {"content": good(line["body"]).content}}]}
                    print(
                        json.dumps({"custom_id": line["custom_id"], "response": {"body": body}}),
                        file=answers,
                    )
            sizes.append(len(lines))
    assert sizes == [14, 6]
    assert sql(home, "select count(*) from llm_calls") == [(sum(sizes),)]
    assert model_server.requests == []
