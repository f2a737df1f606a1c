"""A program written for `import dsevolve` goes on working."""

import inspect
import logging
import math

import pytest

import dsevolve
from tests.released.observing import plain_schema
from tests.released.recorded import FILES, losses, narrowings, recorded, scenario

API = recorded("api")


def test_every_name_is_still_exported():
    assert set(API["names"]) <= set(dsevolve.__all__) <= set(dir(dsevolve))


@pytest.mark.parametrize("name", API["functions"])
def test_a_function_keeps_its_parameters_and_any_new_one_is_optional(name):
    then, now = API["functions"][name], inspect.signature(getattr(dsevolve, name)).parameters
    for key, old in then.items():
        assert now[key].kind.name == old["kind"]
        assert now[key].default == old.get("default", inspect.Parameter.empty)
    placed = [key for key, old in then.items() if old["kind"] == "POSITIONAL_OR_KEYWORD"]
    assert list(now)[: len(placed)] == placed
    assert all(new.default is not new.empty for key, new in now.items() if key not in then)


@pytest.mark.parametrize("name", API["models"])
def test_a_model_keeps_its_fields_and_any_new_one_is_optional(name):
    now = plain_schema(getattr(dsevolve, name).model_json_schema())
    assert list(narrowings(API["models"][name], now)) == []


@pytest.mark.parametrize("case", recorded("loads"), ids=lambda case: case["file"])
def test_each_kind_of_file_is_read_as_it_was(files, case):
    found = dsevolve.load(case["file"], **case["options"])
    assert list(losses(case["scenario"], found.model_dump(mode="json"))) == []


def test_notes_go_to_the_logger(tmp_path, caplog):
    (tmp_path / "shop.csv").write_text("job,step,machine,time,colour\nA,1,mill,5,red\n")
    with caplog.at_level(logging.WARNING, logger="dsevolve"):
        dsevolve.load(tmp_path / "shop.csv")
    assert any(each.name == "dsevolve" and "colour" in each.message for each in caplog.records)


def test_a_shop_made_of_the_classes_is_scheduled_and_checked():
    shift = dsevolve.Shift(days="Mon-Fri", start="06:00", end="14:00")
    first, second = (dsevolve.Operation(times={"mill": hours}) for hours in (3, 5))
    shop = dsevolve.Scenario(
        clock=dsevolve.Clock(start="2026-01-05T06:00", unit="hours"),
        machines=[dsevolve.Machine(id="mill", shifts=[shift])],
        jobs=[
            dsevolve.Job(
                id="A", operations=[first], running=dsevolve.Running(machine="mill", left=2)
            ),
            dsevolve.Job(id="B", operations=[second], due=20),
        ],
        breakdowns=[dsevolve.Breakdown(machine="mill", start=3, end=5)],
    )
    # B works from 2 to 3 and from 5 to 8, and its last hour is the first of the next day.
    operations = [
        dsevolve.ScheduledOperation(job="A", index=0, machine="mill", start=0, end=2),
        dsevolve.ScheduledOperation(job="B", index=0, machine="mill", start=2, end=25),
    ]
    schedule = dsevolve.run(shop, "FIFO")
    assert schedule.operations == operations
    assert (schedule.makespan, schedule.late_jobs, schedule.total_lateness) == (25, ["B"], 5)
    assert 0 < schedule.lower_bound <= 25
    assert isinstance(schedule.decisions[0], dsevolve.Decision)
    assert dsevolve.check(shop, dsevolve.Schedule(makespan=25, operations=operations)) == []
    assert dsevolve.check(shop, dsevolve.Schedule(makespan=2, operations=operations[:1])) != []


@pytest.mark.parametrize("settings", [{}, {"top_k": 10}, {"budget": 0.01}, {"rule": "best"}])
def test_whichever_release_is_shipped_gives_a_feasible_schedule(settings):
    schedule = dsevolve.run(scenario("dynamic"), **settings)
    assert dsevolve.check(scenario("dynamic"), schedule) == []
    assert {decision.rule for decision in schedule.decisions} == set(schedule.rules)


def test_makespans_are_indexed_by_scenario_and_rule():
    spt, mwkr = (recorded("schedules")[rule] for rule in ("SPT", "MWKR"))
    shops = [scenario(case["scenario"]) for case in spt]
    table = dsevolve.makespans(shops, ["SPT", "-work_left", "pt * 1e308"], threads=2)
    assert table[:, 0].tolist() == [case["outcome"]["makespan"] for case in spt]
    assert table[:, 1].tolist() == [case["outcome"]["makespan"] for case in mwkr]
    assert all(map(math.isnan, table[:, 2]))


def test_each_kind_of_failure_keeps_its_error(old_home):
    with pytest.raises(dsevolve.InputError) as unread:
        dsevolve.load(FILES / "missing.json")
    with pytest.raises(dsevolve.RuleError) as unparsed:
        dsevolve.run(scenario("static"), "pt +")
    (old_home / "current").write_text("damaged")
    with pytest.raises(dsevolve.StoreError) as damaged:
        dsevolve.run(scenario("static"))
    assert all(isinstance(e.value, dsevolve.DsevolveError) for e in (unread, unparsed, damaged))
