"""Whole builds at the tiny profile, through Prefect."""

import json
import shutil
import time

import pytest

from tests.shops import ROOT


def sql(command, query, **environment):
    return json.loads(command("sql", query, "--json", **environment).stdout)


def work_done(server):
    """The names of the last flow run's tasks that were computed and not taken from the cache."""
    (run,) = server.post("/flow_runs/filter", json={"sort": "START_TIME_DESC", "limit": 1}).json()
    for _ in range(120):  # The server records task runs a little after they end.
        wanted = {"flow_runs": {"id": {"any_": [run["id"]]}}}
        states = {
            t["name"]: t["state_name"] for t in server.post("/task_runs/filter", json=wanted).json()
        }
        if "release" in states and set(states.values()) <= {"Completed", "Cached"}:
            return {name for name, state in states.items() if state == "Completed"} - {"release"}
        time.sleep(0.5)
    pytest.fail(f"the tasks never settled: {states}")


@pytest.fixture(scope="module")
def demo_home(command, tmp_path_factory):
    """A home after `dsevolve demo`, which ran on Prefect's own temporary server."""
    home = tmp_path_factory.mktemp("demo")
    done = command("demo", "--profile", "tiny", "--out", home / "demo.html", DSEVOLVE_HOME=home)
    (home / "printed").write_text(done.stdout)
    return home


def test_the_demo_builds_compares_and_draws(command, demo_home):
    printed = (demo_home / "printed").read_text()
    assert all(printed.count(f"\n{name} ") == 2 for name in ("dsevolve", "MWKR", "SPT", "FIFO"))
    assert "Gantt" in (demo_home / "demo.html").read_text()
    query = """select (select count(distinct signature) from rules) as rules,
        list(distinct len(makespans)) as widths, list(distinct split order by split) as splits,
        count(distinct event) as events from labels"""
    assert sql(command, query, DSEVOLVE_HOME=demo_home) == [
        {"rules": 24, "widths": [24], "splits": ["train", "validation"], "events": 4}
    ]


def test_a_build_repeats_exactly_and_redoes_only_what_was_lost(command, server, home, demo_home):
    def build():
        command("build", "--profile", "tiny", PREFECT_API_URL=server.base_url)
        assert (home / "current").read_text() == (demo_home / "current").read_text()
        return work_done(server)

    assert {"seed personas", "generation 2", "label train 0-2", "train selector"} <= build()
    manifest = json.loads(next(home.glob("releases/*/release.json")).read_text())
    (home / manifest["labels"][0]["path"]).unlink()
    (home / manifest["labels"][2]["path"]).write_bytes(b"PAR1")
    assert build() == {"label train 0-2", "label validation 0-2"}
    assert server.get("/artifacts/comparison/latest").json()["type"] == "table"


def test_a_build_learns_from_a_users_folder_and_notices_an_edit(command, server, home, tmp_path):
    folder = shutil.copytree(ROOT / "examples", tmp_path / "shops")

    def build():
        command(
            "build", "--profile", "tiny", "--skeletons", folder, PREFECT_API_URL=server.base_url
        )
        return work_done(server)

    build()
    shops = sql(command, "select distinct split_part(scenario, '-', 1) s from labels order by s")
    assert shops == [{"s": "flexible"}, {"s": "workshop"}]
    (folder / "flexible.txt").write_text("2 2\n1 2 1 4 2 5\n2 1 1 3 1 2 2\n")
    assert "seed personas" in build()
    assert sql(command, "select count(*) n from releases") == [{"n": 2}]
