"""When a build becomes current, what is said about it, and that a cancelled one never does."""

import json
import shutil

import pytest

from tests.flows.operating import artifacts, deployment, eventually, get, last_run, logs, post, sql
from tests.forking import environment_with, run_forked
from tests.releases import small_release

TINY = "build", "--profile", "tiny"


@pytest.fixture
def cached(server, home, demo_home):
    """A home with all of a tiny build in its cache, where the shipped release is current."""
    skipped = shutil.ignore_patterns("current", "promotions", "prefect.db*", "promoted.*")
    shutil.copytree(demo_home, home, ignore=skipped)
    return {"PREFECT_API_URL": str(server.base_url)}


def interrupted(server, how, prefect):
    done = run_forked("tests.flows.interrupted_build", [how], environment_with(prefect))
    assert done.stdout, done.stderr
    return done, get(server, f"/flow_runs/{done.stdout.split()[0]}")


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_swallowed_in_a_callback_still_stops_the_build(server, cached, home, name):
    done, run = interrupted(server, name, cached)
    assert done.returncode != 0 and run["state_type"] == "CRASHED"
    assert not (home / "current").exists() and not (home / "promotions").exists()


def test_a_cancelled_build_without_a_worker_stops_and_keeps_its_logs(server, cached, home):
    done, run = interrupted(server, "cancel", cached)
    assert run["state_type"] == "CANCELLED" and "was cancelled" in done.stdout
    assert not (home / "current").exists() and not (home / "promotions").exists()
    assert "3 calls" in done.stderr and "3 calls" in logs(server, run)


def test_a_cancel_during_the_promotion_undoes_it(server, cached, home):
    _, run = interrupted(server, "late cancel", cached)
    assert run["state_type"] == "CANCELLED"
    assert (home / "current").read_text() == "shipped\n"


def test_a_run_whose_worker_has_gone_ends_by_itself(command, cached, home):
    """As when the worker's guard is killed too, so that nothing signals the run."""
    (home / "prefect" / "owners" / "dsevolve-0123456789ab").mkdir(parents=True)
    command(*TINY, expect=1, DSEVOLVE_WORKER="dsevolve-0123456789ab", **cached)
    assert not (home / "current").exists()


def test_a_build_that_does_not_beat_what_it_replaces_says_how_to_go_back(demo_home):
    last = (demo_home / "printed").read_text().split("An unseen shop")[0].strip().splitlines()[-1]
    ((gain, scenarios),) = sql(demo_home, "select gain, scenarios from promotions")
    assert f"than the release that it replaced, shipped: its cost was {-gain:+.2f}%" in last
    assert ("did worse" in last) == (gain < 0)
    assert f"over {scenarios} " in last and last.endswith("dsevolve releases rollback")


def test_if_better_promotes_only_a_better_build_and_the_log_tells_each_stage(
    command, server, cached, home
):
    done = command(*TINY, "--promote", "if-better", **cached)
    ((action, built),) = sql(home, "select action, release from promotions")
    assert action == "rejected" and not (home / "current").exists()
    assert f"dsevolve releases promote {built}" in done.stdout and "is current" not in done.stdout
    assert json.loads(command("status", "--json").stdout)["releases"][0]["verdict"] is None

    run, manifest = last_run(server), (home / "releases" / built / "release.json").read_text()
    search, training = (json.loads(manifest)[part] for part in ("search", "training"))
    best, elites = 100 * (search["best_fitness"][2] - 1), search["elites"][2]
    for line in (
        f"Generation 2 of 2: best fitness {best:.2f}% above the lower bound, coverage {elites} of",
        "Labelling: 3 of 3 shards done",
        f"Training: kept epoch {training['kept_epoch']} of",
        f"Verdict for makespan: {built} was not promoted",
    ):
        assert line in done.stderr and line in logs(server, run)
    assert built in artifacts(server, run)["verdict"]["data"]
    names = {"label train 0-2 (makespan)", "generation 2 (makespan)"}
    of_run = {"id": {"any_": [run["id"]]}}
    eventually(
        lambda: names <= {t["name"] for t in post(server, "/task_runs/filter", flow_runs=of_run)}
    )

    small_release(home, "-work_left * 0 - finish")
    assert f"{built} is current" in command(*TINY, "--promote", "if-better", **cached).stdout


def test_the_build_form_begins_with_the_fields_that_people_change(server):
    fields = deployment(server, "build")["parameter_openapi_schema"]["properties"]
    order = sorted(fields, key=lambda name: fields[name]["position"])
    assert order[:5] == ["profile", "objective", "skeletons", "promote", "model"]
    assert order[-3:] == ["model_options", "variant", "tables"]
    for folded in map(fields.get, order[-3:]):
        assert (folded["default"], folded["anyOf"][1]) == (None, {"type": "null"})
    assert (fields["profile"]["default"], fields["seed"]["maximum"]) == ("quick", 2**31 - 1)
