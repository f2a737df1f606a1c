"""A home and an exported release that an earlier version wrote open whole."""

import pytest

import dsevolve
from tests.flows.operating import run_smallest
from tests.released.observing import VIEWS, cli, view
from tests.released.recorded import FIRST, SECOND, changed_answers, losses
from tests.service.running import Service, job


def releases(released, *arguments):
    return cli("releases", *arguments, "--objective", released.objective)


def listed(released):
    return cli("releases", "list", "--objective", released.objective, "--json")


def current(released):
    (name,) = (row["id"] for row in listed(released) if row["current"] and not row["plant"])
    return name


def changed_schedules(released, release):
    """Under the release's best rule, and under its selector alone."""
    cases = released.recorded("home")["schedules"][release]
    return released.changed_schedules(c for c in cases if c["settings"].get("top_k", 1) == 1)


def assert_shops_are_whole(http, shops):
    assert changed_answers(http, shops["state"]) == []
    for exchange in shops["further"]:
        assert http.request(**exchange["request"]).is_success
    for shop in http.get("/shops").json():
        ended = http.get(f"/shops/{shop['id']}/shipments").json()["jobs"]
        assert http.get(f"/shops/{shop['id']}/results").json()["ended"] == len(ended)


def test_it_keeps_its_releases_and_each_views_columns_and_rows(released, old_home):
    assert list(losses(released.recorded("home")["releases"], {"rows": listed(released)})) == []
    views = {name: view(name, released.objective) for name in VIEWS}
    assert list(losses(released.recorded("views"), views)) == []


def test_its_last_refresh_is_known(released, old_home):
    status = cli("status", "--max-age", 100_000, "--json")
    assert status["refresh"]["outcome"] == "succeeded"


def test_it_schedules_as_it_did_and_rolls_back_to_its_build_and_the_shipped_one(released, old_home):
    facts = released.recorded("home")
    for name in facts["refreshed"], facts["built"]:
        assert current(released) == name
        assert changed_schedules(released, name) == []
        releases(released, "rollback")
    assert current(released) == "shipped"


def test_new_decisions_join_its_old_ones(released, old_home):
    file, objective = released.folder / "files" / "plant.json", released.objective
    schedule = cli("run", file, "--objective", objective, "--json")
    then, now = released.recorded("views")["decisions"], view("decisions", objective)
    assert list(losses(then, now)) == []
    assert len(now["rows"]) == len(then["rows"]) + len(schedule["decisions"])


@pytest.mark.parametrize("through_a_backup", [False, True])
def test_its_shops_reopen_as_they_were_and_take_further_events(
    released, old_home, tmp_path, through_a_backup
):
    if through_a_backup:
        cli("backup", tmp_path / "backup.zip")
        cli("restore", tmp_path / "backup.zip")
    with Service(old_home) as service:
        assert_shops_are_whole(service.http, released.recorded("home_shops"))


def test_its_revision_and_its_pin_can_still_be_undone(home):
    with Service(SECOND.unpack("home", home)) as service:

        def jobs():
            return {
                job["id"]: job for job in service.http.get("/shops/open/scenario").json()["jobs"]
            }

        events = service.http.get("/shops/open/page").json()["events"]
        kinds = [event["type"] for event in events]
        assert "0099" in jobs() and jobs()["0076"]["operations"][1]["times"].keys() == {"lathe 2"}
        for event in events[: kinds.index("pin") + 1]:
            undo = {"id": f"undo {event['id']}", "type": "undo", "event": event["id"]}
            service.http.post("/shops/open/events", json=undo).raise_for_status()
        assert "revision" in kinds and "0099" not in jobs()
        assert jobs()["0076"]["operations"][1]["times"].keys() == {"lathe 1", "lathe 2"}


@pytest.mark.parametrize(("released", "name"), [(FIRST, "shipped_home"), (SECOND, "home")])
def test_a_shop_keeps_a_rule_that_no_release_has_any_more(released, name, home):
    with Service(released.unpack(name, home)) as service:
        if released is FIRST:
            assert_shops_are_whole(service.http, released.recorded("shipped_shops"))
        before = service.http.get("/shops/fixed").json()
        (machine, *_), time = service.http.get("/shops/fixed/machines").json(), before["time"] + 1
        order = {"id": "x", "time": time, "type": "order", "jobs": [job("x", {machine["id"]: 5})]}
        decision = service.http.post("/shops/fixed/events", json=order).json()["decision"]
    assert (decision["time"], decision["text"]) == (time, before["decision"]["text"])
    with pytest.raises(dsevolve.RuleError, match="give its text"):
        dsevolve.run(released.scenario("plant"), decision["rule"])


@pytest.mark.parametrize(
    ("released", "generations"),
    [
        (FIRST, 0),
        (SECOND, 0),
        *(pytest.param(each, 1, marks=pytest.mark.soak) for each in (FIRST, SECOND)),
    ],
    ids=lambda value: getattr(value, "commit", None),
)
def test_it_refreshes_and_the_refresh_can_be_undone(released, old_home, server, generations):
    facts, objective = released.recorded("home"), ("--objective", released.objective)
    small = "--generations", generations, "--new-rules", 2, "--trials", 10, "--seed", 2
    small += "--profile", "tiny"
    run_smallest("refresh", *small, *objective, PREFECT_API_URL=server.base_url)
    last = "from promotions where plant is null order by recorded desc limit 1"
    (verdict,) = cli("sql", last, *objective, "--json")
    assert verdict["previous"] == facts["refreshed"]
    assert verdict["release"] not in (facts["built"], facts["refreshed"])

    releases(released, "promote", verdict["release"])
    plant = released.scenario("plant")
    assert dsevolve.check(plant, dsevolve.run(plant, objective=released.objective)) == []
    releases(released, "rollback")
    assert current(released) == facts["refreshed"]


def test_an_exported_release_keeps_its_id_and_its_schedules(released, tmp_path, monkeypatch):
    built = released.recorded("home")["built"]
    cli("releases", "import", released.folder / "release.zip")
    cli("releases", "export", built[:6], tmp_path / "again.zip")
    monkeypatch.setenv("DSEVOLVE_HOME", str(tmp_path / "other"))
    cli("releases", "import", tmp_path / "again.zip")
    assert current(released) == "shipped"
    releases(released, "promote", built)
    assert changed_schedules(released, built) == []
