"""Builds and nights on plants, at a size below tiny."""

import json
import os
import shutil
import signal
import time

import pytest

from dsevolve.service.registry import holding
from dsevolve.service.settings import Settings
from rules_store import plants, promotions, releases
from rules_store.home import Home
from rules_store.pruning import prune
from rules_store.tables import decode_members
from sim.formats.documents import scenario_json
from sim.model.objective import ON_TIME
from sim.rules.language import parse
from sim.rules.terminals import TERMINALS
from sim.twin import PlantRecord
from tests.flows.operating import (
    SMALLEST,
    artifacts,
    eventually,
    free_port,
    last_run,
    run_smallest,
    sql,
    start,
    work_done,
)
from tests.model_server import good
from tests.plants import export, products, stream, with_other_weeks
from tests.releases import small_release

PLANT = stream()
NIGHT = "refresh", "--profile", "tiny", "--generations", 1, "--trials", 10, "--seed", 1


@pytest.fixture
def prefect(server):
    return {"PREFECT_API_URL": str(server.base_url)}


@pytest.fixture
def build(tmp_path):
    """The arguments of a build on some plants' files."""

    def arguments(*shops):
        (folder := tmp_path / "files").mkdir(exist_ok=True)
        for number, shop in enumerate(shops or [PLANT]):
            (folder / f"{number}.json").write_text(scenario_json(shop))
        return "build", "--profile", "tiny", "--skeletons", folder

    return arguments


def made_in(home):
    return releases.all_releases(Home(home), ON_TIME)


def test_a_plant_is_built_on_its_twin_and_learned_further_at_night(
    build, command, server, prefect, home
):
    said = run_smallest(*build(), "--promote", "always", **prefect).stdout
    (built,), shown = made_in(home), artifacts(server, last_run(server))
    assert f"{built.name} is now current for on_time at works, in place of shipped" in said
    assert "runs of the plant's twin" in said and "real days, unseen in training" in said
    assert "Orders in progress" in shown["twin"]["data"]
    assert "fresh runs of the twin of works" in shown["comparison"]["data"]
    assert releases.current_name(Home(home), ON_TIME) == "shipped"
    query = "select count(*) as samples, min(len(costs)) as rules from labels"
    labels = json.loads(command("sql", query, "--plant", "works", "--json").stdout)
    assert labels == [{"samples": 4, "rules": len(built.library.texts)}]

    said = run_smallest(*NIGHT, **prefect).stdout
    _, night = made_in(home)
    assert f"Against {built.name}, on 10 runs of the plant's twin" in said
    assert said.count("Release ") == 1 and night.plant == built.plant
    assert built.manifest.best_rule in {m.id for m in night.members() + night.archive()}
    compared = command("releases", "compare", night.name, built.name, "--trials", 10).stdout
    assert "over 10 runs of the twin, and of" in compared

    long_ago = time.time() - 31 * 86_400
    for path in home.rglob("*"):
        os.utime(path, (long_ago, long_ago))
    prune(Home(home))
    assert not list(home.glob("skeletons/*")) + list(home.glob("generations/*"))


@pytest.mark.soak
def test_other_held_out_weeks_give_the_same_rules_and_selector(build, prefect, tmp_path):
    made = []
    for plant in PLANT, with_other_weeks(PLANT, PlantRecord.of(PLANT).cut):
        home = tmp_path / f"home{len(made)}"
        run_smallest(*build(plant), DSEVOLVE_HOME=home, **prefect)
        made += [release.manifest.files for release in made_in(home)]
    assert [name for name in made[0] if made[0][name] != made[1][name]] == [releases.SKELETONS_FILE]


@pytest.mark.soak
def test_a_killed_night_resumes_and_gives_the_release_of_one_on_dask(
    build, server, prefect, home, tmp_path
):
    run_smallest(*build(), "--promote", "always", **prefect)
    night = *NIGHT, "--trials", 100  # So that the kill comes during the gate.
    shutil.copytree(home, other := tmp_path / "other")
    with start(*night, module=SMALLEST, **prefect) as doomed:
        eventually(lambda: len(releases.release_folders(Home(home))) == 2, 0.01)
        doomed.kill()
    assert doomed.returncode == -signal.SIGKILL
    assert len(promotions.history(Home(home), ON_TIME, made_in(home)[0].plant)) == 1
    said = run_smallest(*night, **prefect).stdout
    assert all(name.startswith("compare") for name in work_done(server))

    address = f"tcp://127.0.0.1:{free_port()}"
    quiet = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    nowhere = {"module": "dask", "DSEVOLVE_HOME": tmp_path / "nowhere"}
    processes = [
        start("scheduler", *quiet, "--port", address.split(":")[-1], **nowhere),
        start("worker", address, *quiet, "--nthreads", 2, "--no-nanny", **nowhere),
    ]
    try:
        on_dask = run_smallest(
            *night, DSEVOLVE_HOME=other, DSEVOLVE_DASK_ADDRESS=address, **prefect
        )
    finally:
        for process in processes:
            process.kill()
            process.communicate()
    assert on_dask.stdout == said and len(made_in(home)) == 2
    assert not (tmp_path / "nowhere").exists()


@pytest.mark.soak
def test_each_live_shop_gets_its_own_release_despite_a_damaged_file_and_release(prefect, home):
    store = Home(home)
    with holding(store, most_shops=9, most_jobs=99) as registry:
        for name in "north", "south":
            registry.put(name, stream(5), None, Settings(top_k=1), [])
    north = plants.enrol(store, stream(5), "north")
    damaged = small_release(home, "slack", objective=ON_TIME, plant=north)
    (damaged.folder / releases.SELECTOR_FILE).unlink()
    (store.inbox() / "cut.json").write_text("{")
    said = run_smallest(*NIGHT, expect=2, **prefect).stderr
    assert "cut.json" in said and said.count("Despite the failure") == 2
    assert [each.plant_name for each in made_in(home)] == ["north", "north", "south"]


@pytest.mark.soak
def test_a_release_for_several_plants_is_refreshed_on_their_twins(build, prefect, home):
    run_smallest(*build(PLANT, export(products(1))), "--promote", "always", **prefect)
    assert "runs of the plant's twin" in run_smallest(*NIGHT, **prefect).stdout
    assert [each.plant for each in made_in(home)] == [None, None]


@pytest.mark.soak
def test_a_build_on_a_plant_keeps_to_its_variant_and_takes_first_rules(
    build, prefect, home, tmp_path
):
    (tmp_path / "first.json").write_text('[{"text": "due_in / weight"}]')
    own = "--terminals", "basic", "--recipe", "paper", "--first-rules", tmp_path / "first.json"
    run_smallest(*build(), *own, "--promote", "always", **prefect)
    run_smallest(*NIGHT, **prefect)
    allowed = {name for name, terminal in TERMINALS.items() if terminal.set == "basic"}
    allowed |= {"slack", "due_in", "weight", "typical_weight"}
    for release in made_in(home):
        texts = *release.library.texts.values(), release.simple_rule
        assert {name for text in texts for name in parse(text).terminals} <= allowed
        assert release.manifest.settings["build"]["training"]["loss"] == "listnet"
    first = home.glob("generations/*.parquet")
    assert any(m.model == "user" for path in first for m in decode_members(path.read_bytes()))


@pytest.mark.soak
def test_a_model_is_told_of_the_plant_but_none_of_its_names(
    build, prefect, model_server, home, tmp_path
):
    run_smallest(*build(), "--model", "openai/test", "--api-base", model_server.url, **prefect)
    asked, folder = list(model_server.requests), tmp_path / "exchange"
    exchange = "--model", "openai/other", "--batch", folder
    run_smallest(*NIGHT, *exchange, expect=3, **prefect)
    lines = [
        json.loads(line) for path in folder.iterdir() for line in path.read_text().splitlines()
    ]
    with (folder / "answers.jsonl").open("w") as answers:
        for line in lines:
            body = {"choices": [{"message": {"content": good(line["body"]).content}}]}
            answer = {"custom_id": line["custom_id"], "response": {"body": body}}
            print(json.dumps(answer), file=answers)
    run_smallest(*NIGHT, *exchange, **prefect)
    assert asked and lines and len(made_in(home)) == 2
    assert sql(home, "select count(*) from llm_calls where model = 'openai/other'") == [
        (len(lines),)
    ]
    for request in (*asked, *(line["body"] for line in lines)):
        assert "It has 3 machines" in request["messages"][0]["content"]
        assert not any(name in json.dumps(request) for name in ("M1", "order 1", "works-"))
