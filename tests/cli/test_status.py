"""`dsevolve status`, while Prefect is down."""

import json
from contextlib import closing
from datetime import UTC, datetime, timedelta

import pytest

from rules_store import promotions, refreshes
from rules_store.home import Home
from rules_store.journal import Journal, ShopRow
from selector.evaluation.evidence import Evidence
from sim.errors import InputError
from tests.releases import small_release


def hours_ago(hours):
    return datetime.now(UTC) - timedelta(hours=hours)


def record(home, **times):
    Home(home).write(refreshes.FILE, refreshes.Refreshes(**times).model_dump_json().encode())


def test_a_new_home_is_not_overdue_and_is_not_created(command, home):
    printed = command("status").stdout
    assert "makespan: shipped" in printed and "tardiness: shipped" in printed
    assert "none yet" in printed and "dsevolve up is not running" in printed
    assert not home.exists()


def test_it_shows_releases_the_verdict_open_shops_and_disk(command, home):
    release = small_release(home, "finish")
    promotions.roll_back(Home(home))
    gain = Evidence(scenarios=200, gain=1.5, low=1, high=2)
    promotions.judge(Home(home), release, "shipped", gain)
    with closing(Journal(Home(home))) as journal:
        for name, closed in (("works", False), ("old", True)):
            journal.add_shop(ShopRow(0, name, "{}", "", None, 1, 0, closed))
    printed = command("status").stdout
    assert f"{release.name} went live, with a gain of +1.500%" in printed and "1: works" in printed
    report = json.loads(command("status", "--json").stdout)
    assert report["releases"][0]["id"] == release.name
    assert report["refresh"]["outcome"] == "succeeded"
    assert report["disk_bytes"] == sum(p.stat().st_size for p in home.rglob("*") if p.is_file())
    assert "no longer current" not in printed
    promotions.roll_back(Home(home))
    assert "It is no longer current" in command("status").stdout
    command("status", "--max-age", 0, expect=1)


def test_it_exits_1_until_a_refresh_succeeds(command, home):
    record(home, expected_since=hours_ago(29))
    command("status")
    record(home, expected_since=hours_ago(31))
    assert "OVERDUE" in command("status", expect=1).stdout
    command("status", "--max-age", 170)
    with pytest.raises(InputError), refreshes.one_refresh(Home(home)):
        raise InputError("monday.csv is empty")
    assert "monday.csv is empty" in command("status", expect=1).stdout
    with pytest.raises(KeyboardInterrupt), refreshes.one_refresh(Home(home)):
        raise KeyboardInterrupt
    assert "stopped before its end" in command("status", expect=1).stdout
    with refreshes.one_refresh(Home(home)):
        assert "still running" in command("status", expect=1).stdout
    assert "finished" in command("status").stdout


def test_a_refresh_that_waits_for_another_can_be_stopped_and_leaves_its_record_alone(home):
    def cancel():
        raise KeyboardInterrupt

    with refreshes.one_refresh(Home(home)):
        before = refreshes.read(Home(home))
        with pytest.raises(KeyboardInterrupt), refreshes.one_refresh(Home(home), cancel):
            pytest.fail("two refreshes ran at once")
        assert refreshes.read(Home(home)) == before and refreshes.is_running(Home(home))
