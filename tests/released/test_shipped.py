"""What rests on the release that was shipped outlives it. These homes have none of their own."""

import json

import dsevolve
from tests.released.observing import cli, digest, outcome, parsers, view
from tests.released.recorded import (
    FILES,
    changed_answers,
    changed_schedules,
    losses,
    recorded,
    unpack,
)
from tests.service.running import Service, job

SHIPPED = recorded("shipped")
DIGESTS = SHIPPED["digests"]


def test_each_of_its_400_rules_is_still_shown_by_its_id(capsys):
    rules = parsers()["dsevolve rules"]  # Built once, since that takes as long as the command.
    for name in DIGESTS:
        rules.main([name, "--json"], standalone_mode=False)
    shown = map(json.loads, capsys.readouterr().out.splitlines())
    assert {rule["id"]: digest(rule["text"]) for rule in shown} == DIGESTS
    assert len(DIGESTS) == 400


def test_its_rules_schedule_as_they_did():
    assert changed_schedules(SHIPPED["schedules"]) == []


def test_the_command_line_and_makespans_take_its_ids():
    for case in SHIPPED["schedules"]:
        file, name = FILES / f"{case['scenario']}.json", case["settings"]["rule"]
        schedule = dsevolve.Schedule(**cli("run", file, "--rule", name, "--json"))
        assert list(losses(case["outcome"], outcome(schedule))) == []
        assert digest(schedule.rules[name]) == DIGESTS[name]
        assert dsevolve.makespans([dsevolve.load(file)], [name]).tolist() == [[schedule.makespan]]


def test_decisions_made_under_it_are_still_in_the_view(home):
    unpack("shipped_home", home)
    assert list(losses(SHIPPED["decisions"], view("decisions"))) == []


def test_shops_opened_under_it_keep_their_state_and_rule_and_take_further_events(home):
    shops = recorded("shipped_shops")
    with Service(unpack("shipped_home", home)) as service:
        assert changed_answers(service.http, shops["state"]) == []
        assert changed_answers(service.http, shops["further"]) == []

        # An order calls for a new decision, which is free to come from a later release.
        rules = {}
        for shop in ("selected", "fixed"):
            before = service.http.get(f"/shops/{shop}").json()
            time, jobs = before["time"] + 1, [job("late", {"A": 500})]
            order = {"id": "late", "time": time, "type": "order", "jobs": jobs}
            reply = service.http.post(f"/shops/{shop}/events", json=order).raise_for_status().json()
            assert (reply["decision"]["event"], reply["decision"]["time"]) == ("order", time)
            assert reply["makespan"] >= time + 500
            rules[shop] = before["decision"]["rule"], reply["decision"]["rule"]
        own, kept = rules["fixed"]
        assert kept == own

        # A client can also open another shop under that rule, by its id.
        shop = service.open("new", dsevolve.load(FILES / "static.json"), rule=own)
        assert digest(shop.opening["decision"]["text"]) == DIGESTS[own]
