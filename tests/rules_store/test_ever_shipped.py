"""Programs that name a shipped rule keep working when the package ships another release."""

import json
import shutil

import pytest

import dsevolve
from dsevolve.cli.browsing import rules
from dsevolve.service.events import Settings
from dsevolve.service.registry import holding
from rules_store import current, ever_shipped, promotions, releases
from rules_store.home import Home
from rules_store.tables import encode_members
from tests.releases import small_release
from tests.shops import WORKSHOP

SCENARIO = dsevolve.load(WORKSHOP)


@pytest.fixture
def old_rules():
    """One rule of the shipped library, and one of its archive."""
    shipped = releases.Release.open(releases.SHIPPED)
    return [shipped.manifest.best_rule, shipped.archive()[-1].id]


@pytest.fixture
def upgrade(tmp_path, monkeypatch):
    """Ships a release that shares no rule with today's, into a copy of the package's folders."""
    package = tmp_path / "package"
    shutil.copytree(releases.SHIPPED, package / "shipped")
    shutil.copytree(ever_shipped.FOLDER, package / "shipped_rules")
    monkeypatch.setattr(releases, "SHIPPED", package / "shipped")
    monkeypatch.setattr(ever_shipped, "FOLDER", package / "shipped_rules")

    def ship(text="pt + 12345"):
        small = small_release(tmp_path / "builder", text)
        files = {name: small.read(name) for name in small.manifest.files}
        files[releases.ARCHIVE_FILE] = encode_members([])
        new = releases.publish(Home(tmp_path / "builder"), files, small.manifest.record())
        ever_shipped.ship(new)
        current._opened.cache_clear()  # As in a new process.
        assert current.release().manifest.id == new.manifest.id
        return new

    return ship


def test_the_first_shipped_release_and_the_present_one_are_kept():
    shipped = releases.Release.open(releases.SHIPPED)
    assert {"991dae473279", shipped.manifest.id} <= {p.stem for p in ever_shipped.FOLDER.iterdir()}


def test_rules_run_as_before_after_two_upgrades(old_rules, upgrade):
    def results():
        schedules = [dsevolve.run(SCENARIO, rule).operations for rule in old_rules]
        return schedules, dsevolve.makespans([SCENARIO], old_rules).tolist()

    before = results()
    between = upgrade().manifest.best_rule
    upgrade("pt + 54321")
    assert results() == before
    assert dsevolve.run(SCENARIO, between).rules == {between: "pt + 12345"}
    with pytest.raises(dsevolve.RuleError, match="has no rule"):
        dsevolve.run(SCENARIO, "r-00000000")


def test_a_rule_is_shown_as_before_with_its_ancestry(old_rules, upgrade, capsys):
    def shown():
        rules(old_rules[0], as_json=True)
        return json.loads(capsys.readouterr().out)

    before = shown()
    upgrade()
    assert shown() == before
    assert before["ancestors"]


def test_live_shops_go_on_and_open_under_an_old_rule(home, old_rules, upgrade):
    with holding(Home(home), most_shops=9, most_jobs=99) as registry:
        fixed = registry.put("fixed", SCENARIO, old_rules[0], Settings(), [])
        chosen = registry.put("chosen", SCENARIO, None, Settings(), [])
    new = upgrade()
    promotions.promote(Home(home), releases.find(Home(home), "shipped"))
    with holding(Home(home), most_shops=9, most_jobs=99) as registry:
        assert registry["chosen"].reply() == chosen.model_copy(update={"notes": []})
        again = registry.put("again", SCENARIO, old_rules[0], Settings(), [])
        assert (again.start_now, again.makespan) == (fixed.start_now, fixed.makespan)
        down = {"id": "1", "time": 1, "type": "machine_down", "machine": SCENARIO.machines[0].id}
        picked = [registry[name].handle(down)[1].decision.rule for name in ("fixed", "chosen")]
    assert picked == [old_rules[0], new.manifest.best_rule]


def test_promoting_shipped_takes_up_the_new_release(home, upgrade):
    small_release(home, "finish")
    promotions.promote(Home(home), releases.find(Home(home), "shipped"))
    new = upgrade()
    small_release(home, "pt")
    promotions.promote(Home(home), releases.find(Home(home), "shipped"))
    assert list(dsevolve.run(SCENARIO).rules) == [new.manifest.best_rule]
