"""A home and an exported release that an earlier version wrote go on working."""

import pytest

import dsevolve
from tests.released.observing import cli, view
from tests.released.recorded import (
    FOLDER,
    changed_answers,
    changed_schedules,
    losses,
    recorded,
    scenario,
)
from tests.service.running import Service

HOME, VIEWS = recorded("home"), recorded("views")
BUILT, REFRESHED = HOME["built"], HOME["refreshed"]


def listed():
    return cli("releases", "list", "--json")


def current():
    (name,) = (row["id"] for row in listed() if row["current"])
    return name


def test_it_lists_its_releases(old_home):
    assert list(losses(HOME["releases"], {"rows": listed()})) == []
    assert cli("releases", "--json") == listed()


@pytest.mark.parametrize("name", VIEWS)
def test_each_view_keeps_its_columns_and_rows(old_home, name):
    assert list(losses(VIEWS[name], view(name))) == []


def test_it_schedules_as_it_did(old_home):
    assert changed_schedules(HOME["schedules"][REFRESHED]) == []


def test_it_rolls_back_to_its_build_and_then_to_whichever_release_is_shipped(old_home):
    cli("releases", "rollback")
    assert current() == BUILT
    assert changed_schedules(HOME["schedules"][BUILT]) == []
    cli("releases", "rollback")
    assert current() == "shipped"


def test_new_decisions_join_its_old_ones(old_home):
    schedule = cli("run", FOLDER / "files" / "dynamic.json", "--json")
    then, now = VIEWS["decisions"], view("decisions")
    assert list(losses(then, now)) == []
    assert len(now["rows"]) == len(then["rows"]) + len(schedule["decisions"])


def test_its_shops_reopen_as_they_were_and_the_open_one_takes_further_events(old_home):
    shops = recorded("home_shops")
    with Service(old_home) as service:
        assert changed_answers(service.http, shops["state"]) == []
        assert changed_answers(service.http, shops["further"]) == []


def test_it_refreshes_and_the_refresh_can_be_undone(old_home, command, server):
    small = "--generations", 1, "--new-rules", 2, "--trials", 10, "--seed", 2
    command("refresh", *small, PREFECT_API_URL=server.base_url)
    (verdict,) = cli("sql", "from promotions order by recorded desc limit 1", "--json")
    assert verdict["action"] in ("refresh", "rejected")
    assert verdict["previous"] == REFRESHED
    assert verdict["release"] not in (BUILT, REFRESHED)

    cli("releases", "promote", verdict["release"])
    assert current() == verdict["release"]
    assert dsevolve.check(scenario("plant"), dsevolve.run(scenario("plant"))) == []
    cli("releases", "rollback")
    assert current() == REFRESHED


def test_its_releases_are_exported_and_imported_under_their_ids(old_home, tmp_path, monkeypatch):
    cli("releases", "export", REFRESHED[:6], tmp_path / "again.zip")
    monkeypatch.setenv("DSEVOLVE_HOME", str(tmp_path / "other"))
    cli("releases", "import", tmp_path / "again.zip")
    assert REFRESHED in [row["id"] for row in listed()]


def test_the_exported_release_imports_under_its_id_and_schedules_as_it_did():
    cli("releases", "import", FOLDER / "release.zip")
    assert current() == "shipped"
    cli("releases", "promote", BUILT)
    assert changed_schedules(HOME["schedules"][BUILT]) == []
