"""Which plants a night learns, and their records from live shops, files and releases."""

import json
from itertools import count

import pytest

from dsevolve.service.registry import holding
from dsevolve.service.settings import Settings
from rules_store import plants, promotions, releases
from rules_store.home import Home
from selector.evaluation.evidence import Evidence
from sim.formats.documents import scenario_json
from sim.model.objective import FLOW_TIME, MAKESPAN, ON_TIME
from sim.twin import PlantRecord
from tasks import plant_records
from tasks.failures import Failures
from tasks.lessons import last_learned, lessons
from tasks.scenarios import store_shops, store_twins
from tests.plants import export, products, stream
from tests.releases import small_release
from tests.service.running import job, work
from tests.shops import shop

PLAIN = Settings(objective="on_time", top_k=1)
LOST = Evidence(scenarios=10, gain=-1, low=-2, high=0)


@pytest.fixture
def store(home):
    small_release(home, "due_in", objective=ON_TIME)
    return Home(home)


@pytest.fixture
def registry(store):
    with holding(store, most_shops=9, most_jobs=999) as held:
        yield held


def tonight(store, asked=None):
    """The records by what they are for, and the failures."""
    failures = Failures()
    found = lessons(store, store.inbox(), asked, failures)
    return {each.subject: each.records for each in found}, failures


def sender(session, ids=count()):  # noqa: B008
    def send(time, kind, **fields):
        event = {"id": str(next(ids)), "time": time, "type": kind, **fields}
        session.handle(event)
        return event["id"]

    return send


def put(store, name, scenario):
    (store.inbox() / name).write_text(scenario_json(scenario))


def release_of(store, source, plant=None, text="slack", objective=ON_TIME):
    """One that is not current, and has a source of its own."""
    like = small_release(store.root, text, objective=objective, plant=plant, current=False)
    files = {name: like.read(name) for name in like.manifest.files}
    files[releases.SKELETONS_FILE] = store.get(source)
    return releases.publish(store, files, like.manifest.record())


def test_each_open_shop_that_follows_a_release_for_a_sum_over_jobs_is_a_plant(store, registry):
    book = stream(5)
    for name in "north", "south", "closed":
        registry.put(name, book, None, PLAIN, [])
    registry.update("closed", closed=True)
    registry.put("by rule", book, "EDD", Settings(), [])
    registry.put("makespan", book, None, Settings(objective="makespan", top_k=1), [])
    registry.put("empty", stream(0), None, PLAIN, [])
    found, failures = tonight(store)
    assert (list(found), failures) == (["on_time at north", "on_time at south"], {})
    assert len({plant.key for plant in plants.all_plants(store)}) == 2
    assert tonight(store, FLOW_TIME) == tonight(store, MAKESPAN) == ({}, {})


def test_a_live_record_has_what_the_floor_reported_and_nothing_that_was_undone(store, registry):
    registry.put("a", shop("AB", {"due": 9, "operations": [{"A": 4, "B": 5}]}), None, PLAIN, [])
    send = sender(registry["a"])
    send(0, "pin", **work("J1"))
    send(0, "started", **work("J1"))
    send(6, "finished", job="J1", index=0)
    send(7, "undo", event=send(7, "order", jobs=[job("mistake", {"A": 1})]))
    send(8, "order", jobs=[job("J2", {"B": 1})])
    ((record,),) = tonight(store)[0].values()
    assert ([each.id for each in record.scenario.jobs], record.ends) == (["J1", "J2"], {"J1": 6})
    (step,) = record.until(record.now).jobs[0].operations
    assert (step.times, step.actual) == ({"A": 4, "B": 5}, {"A": 6, "B": 7.5})


def test_the_floors_times_after_the_cut_are_not_learned_from(store, registry):
    book = shop("A", {"due": 9, "operations": [{"A": 4}] * 2})
    for name, end in ("quick", 25), ("slow", 35):
        registry.put(name, book, None, PLAIN, [])
        send = sender(registry[name])
        for time in range(37):
            if time in (0, 20):
                send(time, "started", **work("J1", time // 20))
            if time in (6, end):
                send(time, "finished", job="J1", index=time // 20)
            send(time, "order", jobs=[job(f"N{time}", {"A": 1}, not_before=99)])
    (quick,), (slow,) = tonight(store)[0].values()
    assert quick.cut == 24 and quick.until(36).jobs != slow.until(36).jobs
    assert quick.until(24).jobs == slow.until(24).jobs
    assert quick.until(24).jobs[0].operations[0].actual == {"A": 6}


def test_a_record_or_file_that_cannot_be_read_costs_no_other_plant_its_lesson(
    store, registry, monkeypatch
):
    def history(journal, row, real=plant_records.history):
        return json.loads("{") if row.id == "broken" else real(journal, row)

    for name in "broken", "whole":
        registry.put(name, stream(5), None, PLAIN, [])
    monkeypatch.setattr(plant_records, "history", history)
    (store.inbox() / "cut short.json").write_text('{"machines": [')
    put(store, "gears.json", export(products(1), name="gears"))
    pumps = plants.enrol(store, export(products(2), name="pumps"))
    damaged = small_release(store.root, "slack", objective=ON_TIME, plant=pumps)
    (damaged.folder / releases.SKELETONS_FILE).write_text("[")
    found, failures = tonight(store)
    assert list(found) == ["on_time at whole", "on_time at gears"]
    assert list(failures) == ["the live shop broken", "cut short.json", "on_time at pumps"]


def test_a_plant_that_has_gone_live_is_no_longer_learned_from_its_old_files(store, registry):
    source = store_twins([PlantRecord.of(book := stream(5))], "pt")
    promotions.promote(store, release_of(store, source, plants.enrol(store, book)))
    assert list(tonight(store)[0]) == ["on_time at works"]
    registry.put("north", book, None, PLAIN, [])
    assert list(tonight(store)[0]) == ["on_time at north"]


def test_files_of_one_plant_make_one_lesson_and_benchmarks_none(store):
    for day in 0, 1:
        put(store, f"{day}.json", export(products(1), day))
    (store.inbox() / "benchmark.txt").write_text("1 1\n1 1 1 5\n")
    assert {name: len(each) for name, each in tonight(store)[0].items()} == {"on_time at works": 2}


def test_a_night_goes_on_from_the_newest_release_that_is_whole_and_was_judged(store):
    plant = plants.enrol(store, stream())
    old, damaged, _ = made = [
        release_of(store, store_twins([PlantRecord.of(stream(jobs))], "pt"), plant)
        for jobs in (10, 20, 30)
    ]
    promotions.promote(store, old)
    promotions.judge(store, damaged, old.name, LOST)
    assert last_learned(store, plant, ON_TIME).name == made[1].name
    (damaged.folder / releases.SELECTOR_FILE).unlink()
    assert last_learned(store, plant, ON_TIME).name == old.name
    assert len(tonight(store)[0]["on_time at works"][0].scenario.jobs) == 10


def test_a_release_that_was_grown_from_a_plants_files_is_refreshed_on_their_twin(store):
    book = export(products(1))
    promotions.promote(store, release_of(store, store_shops([book], varied=True)))
    assert not tonight(store)[0], "it is for shops of many kinds"
    promotions.promote(store, release_of(store, store_shops([book])))
    own = release_of(store, store_shops([book], varied=True), plants.enrol(store, book))
    promotions.promote(store, own)
    records = [PlantRecord.of(book)]
    assert tonight(store)[0] == {"on_time at works": records, "on_time": records}
