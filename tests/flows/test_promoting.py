"""When a build becomes current, what is said about it, and that a cancelled one never does."""

import json

import pytest

from rules_store import promotions, releases
from rules_store.home import Home
from tests.flows.operating import artifacts, eventually, get, last_run, logs, post, sql
from tests.forking import environment_with, run_forked
from tests.releases import small_release


@pytest.fixture
def cached(server, home, copy_cache):
    """A home with all of a tiny build in its cache, where the shipped release is current."""
    copy_cache(home)
    return {"PREFECT_API_URL": str(server.base_url)}


@pytest.fixture
def interrupted(server, cached, small_shops):
    def run(how):
        arguments = ["build", how, str(small_shops)]
        done = run_forked("tests.flows.interrupted_build", arguments, environment_with(cached))
        assert done.stdout, done.stderr
        return done, get(server, f"/flow_runs/{done.stdout.split()[0]}")

    return run


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT"])
def test_a_signal_swallowed_in_a_callback_still_stops_the_build(interrupted, home, name):
    done, run = interrupted(name)
    assert done.returncode != 0 and run["state_type"] == "CRASHED"
    assert not (home / "current").exists() and not (home / "promotions").exists()


def test_a_cancelled_build_without_a_worker_stops_and_keeps_its_logs(server, interrupted, home):
    done, run = interrupted("cancel")
    assert run["state_type"] == "CANCELLED" and "was cancelled" in done.stdout
    assert not (home / "current").exists() and not (home / "promotions").exists()
    assert "3 calls" in done.stderr and "3 calls" in logs(server, run)


def assert_withdrawn(server, run):
    verdict = artifacts(server, run)["verdict"]["data"]
    assert "was cancelled" in verdict and "shipped is current again" in verdict
    assert "now current" not in verdict and "go back" not in verdict
    assert "The verdict is withdrawn" in logs(server, run)


def test_a_cancel_during_the_promotion_undoes_it(server, interrupted, home):
    _, run = interrupted("late cancel")
    assert run["state_type"] == "CANCELLED"
    assert (home / "current").read_text() == "shipped\n"
    assert_withdrawn(server, run)


def test_a_run_whose_worker_has_gone_ends_by_itself(tiny, command, cached, home):
    """As when the worker's guard is killed too, so that nothing signals the run."""
    (home / "prefect" / "owners" / "dsevolve-0123456789ab").mkdir(parents=True)
    command(*tiny, expect=1, DSEVOLVE_WORKER="dsevolve-0123456789ab", **cached)
    assert not (home / "current").exists()


def test_a_promoted_build_ends_by_saying_how_it_did(built_home):
    fate, reason, *_ = (built_home / "printed").read_text().split("\n\n")[-1].splitlines()
    ((gain, scenarios),) = sql(built_home, "select gain, scenarios from promotions")
    assert fate.endswith("is now current for makespan, in place of shipped.")
    assert f"on {scenarios} validation scenarios, its makespan was {abs(gain):.2f}% " in reason
    assert ("higher, which" in reason) == (gain < 0)


def twin(home):
    """The home's only release under another id, which nothing can beat that plays as it does."""
    (built,) = releases.all_releases(Home(home))
    files = {name: built.read(name) for name in built.manifest.files}
    return releases.publish(
        Home(home), files, built.manifest.record().model_copy(update={"labels": {}})
    )


def test_only_a_better_build_goes_live_and_the_log_tells_each_stage(
    command, server, small_shops, cached, home
):
    build = "build", "--profile", "tiny", "--skeletons", small_shops
    promotions.promote(Home(home), equal := twin(home))
    done = command(*build, **cached)
    ((built,),) = sql(home, "select release from promotions where action = 'rejected'")
    assert releases.current_name(Home(home)) == equal.name
    assert f"was not promoted: it did not beat {equal.name}" in done.stdout
    assert done.stdout.endswith(f"To use it anyway: dsevolve releases promote {built}\n")
    assert json.loads(command("status", "--json").stdout)["releases"][0]["verdict"] is None

    run, manifest = last_run(server), (home / "releases" / built / "release.json").read_text()
    search, training = (json.loads(manifest)[part] for part in ("search", "training"))
    best, elites = 100 * (search["best_fitness"][2] - 1), search["elites"][2]
    for line in (
        f"Generation 2 of 2: best fitness {best:.2f}% above the lower bound, coverage {elites} of",
        "Labelling: 3 of 3 shards done",
        f"Training: kept epoch {training['kept_epoch']} of",
    ):
        assert line in done.stderr and line in logs(server, run)
    for said in (logs(server, run), artifacts(server, run)["verdict"]["data"]):
        assert f"Release {built} was not promoted" in said
    names = {"label train 0-2 (makespan)", "generation 2 (makespan)"}
    of_run = {"id": {"any_": [run["id"]]}}
    eventually(
        lambda: names <= {t["name"] for t in post(server, "/task_runs/filter", flow_runs=of_run)}
    )

    small_release(home, "-work_left * 0 - finish")
    assert f"{built} is now current" in command(*build, "--promote", "if-better", **cached).stdout
