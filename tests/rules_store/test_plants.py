"""Recognising a plant, and giving each its own release."""

import os
import zipfile
from itertools import permutations

import pytest

import dsevolve
from rules_store import backups, plants, promotions, releases, restoring, views
from rules_store.home import Home
from rules_store.in_use import objectives_in_use, plants_in_use
from rules_store.plants import enrol, plant_of, same_plant
from rules_store.pruning import prune
from rules_store.transfer import export_release, import_release
from selector.evaluation.evidence import Evidence
from sim.errors import InputError
from sim.generation.plants import plant_stream
from sim.model.objective import FLOW_TIME, MAKESPAN, ON_TIME
from tests.plants import MACHINES, export, products
from tests.releases import small_release

GEARS, PUMPS = products(1), products(2)
WON = Evidence(scenarios=30, gain=9, low=4, high=14, days=14, late=7.5, late_before=9)


@pytest.fixture
def store(home):
    return Home(home)


def learned(store, plant, text="-due_in", **more):
    return small_release(store.root, text, objective=ON_TIME, plant=plant, **more)


def planned_by(store, scenario, shop=None):
    plant = plant_of(store, scenario, shop, ON_TIME)
    return releases.current_name(store, ON_TIME, plant and plant.key)


def age(store, days):
    for path in store.root.rglob("*"):
        os.utime(path, (0, path.stat().st_mtime - days * 86_400))


def swapped(routes, old, new):
    return [[new if step == [old] else step for step in route] for route in routes]


@pytest.mark.parametrize(
    "tomorrow",
    [
        export(GEARS, 1),
        export(GEARS[:1], 1, orders=6),
        export(GEARS + products(7, count=10), 1),
        export(products(8), 1, orders=3),
        export([route[1:] for route in GEARS], 1),
        export([[[*step, "M11"] for step in r] for r in GEARS], 1, [*MACHINES, "M11"]),
        export(swapped(GEARS, "M1", ["M2"]), 1, MACHINES[1:]),
        export([[[*r[0], "M1", "M2"], *r[1:]] for r in GEARS], 1),
    ],
    ids=[
        *("other orders", "one product", "many new products", "too few orders to tell"),
        *("steps done are left out", "a machine added", "one retired", "more machines for a step"),
    ],
)
def test_tomorrows_export_is_the_same_plant(store, tomorrow):
    plant = enrol(store, export(GEARS))
    assert plant_of(store, tomorrow) == plant and same_plant(export(GEARS), tomorrow)
    assert enrol(store, tomorrow).key == plant.key


def test_plants_that_number_their_machines_alike_are_told_apart_by_their_work(store):
    routes = [[[name] for name in route] for route in permutations(MACHINES[:5], 4)]
    books = [export(routes[first::20]) for first in range(20)]
    keys = [enrol(store, book).key for book in books]
    assert len(set(keys)) == 20 and not same_plant(books[0], books[1])
    assert [plant_of(store, export(routes[first::20], 1)).key for first in range(20)] == keys


def test_generated_plants_with_most_machine_ids_in_common_are_each_found_again(store):
    streams = [plant_stream("train", index, days=5) for index in range(10)]
    keys = [enrol(store, each.model_copy(update={"jobs": each.jobs[:-20]})).key for each in streams]
    found = [plant_of(store, each.model_copy(update={"jobs": each.jobs[-20:]})) for each in streams]
    assert [plant.key for plant in found] == keys
    # These two have 9 of 11 machines and their short routes in common, which is the method's limit.
    merged = [each.name for each, key in zip(streams, keys, strict=True) if keys.count(key) > 1]
    assert set(merged) <= {"moulding-train-000", "moulding-train-001"}


def test_a_plant_whose_routes_never_repeat_is_known_by_its_machines(store):
    plant = enrol(store, export(products(1, count=20)))
    assert plant_of(store, export(products(2, count=20), 1)) == plant
    others = [*MACHINES[:5], *"ABCDE"]
    assert plant_of(store, export(products(1, others), machines=others)) is None


def test_marks_follow_a_plant_whose_machines_are_replaced_one_by_one(store):
    machines, keys = list(MACHINES), set()
    for position in range(10):
        machines[position] = f"new {position}"
        keys.add(enrol(store, export(products(1, machines), machines=machines)).key)
    assert len(keys) == 1 and plant_of(store, export(GEARS)) is None


def test_the_key_is_the_same_in_another_home(store, tmp_path):
    enrol(store, export(PUMPS))
    assert enrol(store, export(GEARS)) == enrol(Home(tmp_path / "other"), export(GEARS))


def test_a_shop_falls_back_to_a_build_then_the_home_and_never_to_another_shop(store):
    book = export(GEARS)
    north, south = enrol(store, book, "north"), enrol(store, book, "south")
    assert north.key != south.key == enrol(store, export(PUMPS), "south").key
    of_north = learned(store, north)
    assert planned_by(store, book, "north") == planned_by(store, book) == of_north.name
    assert planned_by(store, book, "south") == planned_by(store, export(products(3))) == "shipped"
    of_home = learned(store, None)
    assert planned_by(store, book, "south") == of_home.name
    built = learned(store, enrol(store, book))
    assert planned_by(store, book, "south") == planned_by(store, book, "new") == built.name
    assert releases.current_name(store, ON_TIME, south.key) == built.name
    assert planned_by(store, book, "north") == of_north.name
    assert releases.current_name(store, FLOW_TIME, north.key) == "shipped"


def test_a_file_takes_the_closest_match_and_then_the_last_learned(store):
    wider = export(GEARS, machines=[*MACHINES, "M11"])
    first = learned(store, enrol(store, export(GEARS), "a"))
    age(store, 1)
    learned(store, enrol(store, wider, "b"))
    assert planned_by(store, export(GEARS, 1)) == first.name
    last = learned(store, enrol(store, export(GEARS, 2), "c"))
    assert planned_by(store, export(GEARS, 1)) == last.name


def test_each_plant_has_its_own_verdicts_and_goes_back_to_what_the_home_now_has(store):
    gears, pumps = enrol(store, export(GEARS)), enrol(store, export(PUMPS))
    first, second = (learned(store, gears, text, current=False) for text in ("slack", "-due_in"))
    other = learned(store, pumps)
    assert promotions.judge(store, first, "shipped", WON).promoted
    worse = WON.model_copy(update={"real_gain": -0.1})
    assert not promotions.judge(store, second, first.name, worse).promoted
    assert promotions.judge(store, second, first.name, WON, run="night").promoted
    rows = promotions.outcomes(store, ON_TIME, gears.key)
    assert [promotions.evidence_in(row) for row in rows] == [WON, worse, WON]
    assert not promotions.history(store, ON_TIME) and promotions.promoting_runs(store) == {"night"}

    of_home = learned(store, None)
    assert promotions.predecessors(store, ON_TIME, gears.key) == [first.name, of_home.name]
    assert [each.name for each in promotions.undo(store, "night")] == [first.name]
    assert promotions.roll_back(store, ON_TIME, gears.key).name == of_home.name
    with pytest.raises(InputError, match="no promotion to undo"):
        promotions.roll_back(store, ON_TIME, gears.key)
    newer = learned(store, None, "slack")
    assert planned_by(store, export(GEARS)) == newer.name
    assert planned_by(store, export(PUMPS)) == other.name
    with pytest.raises(InputError, match="plans no other"):
        promotions.promote(store, other, plant=gears.key)


def test_going_back_holds_against_refreshes_for_a_time_and_not_against_a_build(store, monkeypatch):
    files, shop = enrol(store, export(GEARS)), enrol(store, export(GEARS), "north")
    candidates = [learned(store, each, "slack", current=False) for each in (files, shop)]
    promotions.judge(store, candidates[0], "shipped", WON, run="cancelled")
    promotions.undo(store, "cancelled")
    assert promotions.judge(store, candidates[0], "shipped", WON).promoted
    promotions.roll_back(store, ON_TIME, files.key)
    assert not any(promotions.judge(store, each, "shipped", WON).promoted for each in candidates)
    assert promotions.judge(store, candidates[0], "shipped", WON, "build").promoted
    assert promotions.held_until(store, ON_TIME, shop.key) is None

    promotions.promote(store, releases.find(store, "shipped", ON_TIME), plant=shop.key)
    assert not promotions.judge(store, candidates[1], "shipped", WON).promoted
    end = promotions.held_until(store, ON_TIME, shop.key)
    monkeypatch.setattr(promotions, "_now", lambda: end)
    assert promotions.judge(store, candidates[1], "shipped", WON).promoted


def test_plans_from_python_take_the_release_of_each_scenarios_plant(store):
    books = export(GEARS, 1, orders=6), export(PUMPS, 1, orders=6)
    texts = "-due_in", "due_in"
    for routes, text in zip((GEARS, PUMPS), texts, strict=True):
        learned(store, enrol(store, export(routes)), text, search={"simple_rule": text})
    by_text = dsevolve.costs(books, texts, "on_time")
    assert by_text[0, 0] != by_text[0, 1] and by_text[1, 0] != by_text[1, 1]
    by_name = dsevolve.costs(books, ["best", "simple"], "on_time")
    assert by_name.tolist() == [[cost] * 2 for cost in by_text.diagonal()]
    assert dsevolve.run(books[1], top_k=50).cost == pytest.approx(by_text[1, 1])


def test_what_the_refresh_serves(store):
    gears, pumps = enrol(store, export(GEARS)), enrol(store, export(PUMPS))
    assert (objectives_in_use(store), plants_in_use(store)) == ([MAKESPAN], [])
    learned(store, gears)
    lost = WON.model_copy(update={"low": -1})
    promotions.judge(store, learned(store, pumps, current=False), "shipped", lost, "build")
    assert {plant.key for plant, _ in plants_in_use(store)} == {gears.key, pumps.key}
    dsevolve.run(export(GEARS, orders=2), "best")
    assert objectives_in_use(store) == []
    dsevolve.run(export(PUMPS, orders=6), "best")
    assert objectives_in_use(store) == [ON_TIME]


def test_a_plant_is_left_alone_a_month_after_its_last_plan_or_build(store):
    plant = enrol(store, export(GEARS))
    promotions.judge(store, learned(store, plant, current=False), "shipped", WON)
    assert plants_in_use(store) == []
    dsevolve.run(export(GEARS, orders=2), "best")
    assert plants_in_use(store) == [(plant, ON_TIME)]
    age(store, 31)
    assert plants_in_use(store) == []


def test_pruning_and_a_backup_keep_a_plants_releases(store, tmp_path, monkeypatch):
    monkeypatch.setattr("rules_store.pruning.NEWEST_KEPT", 1)
    plant = enrol(store, export(GEARS))
    unused = learned(store, plant, "due_in", current=False)
    before, now = learned(store, plant, "slack"), learned(store, plant)
    age(store, 40)
    learned(store, None)
    assert prune(store) == [unused.folder]
    backups.back_up(store, tmp_path / "backup.zip")
    restoring.restore(other := Home(tmp_path / "other"), tmp_path / "backup.zip")
    assert planned_by(other, export(GEARS, 1)) == now.name
    assert promotions.roll_back(other, ON_TIME, plant.key).name == before.name


def test_an_imported_release_finds_its_plant_whatever_the_shop_is_called_there(store, tmp_path):
    release, other = learned(store, enrol(store, export(GEARS), "north")), Home(tmp_path / "other")
    (path := tmp_path / "release.zip").write_bytes(export_release(release))
    promotions.promote(other, import_release(other, path))
    assert {planned_by(other, export(GEARS, 1), shop) for shop in (None, "n")} == {release.name}
    assert planned_by(other, export(PUMPS)) == "shipped"
    with zipfile.ZipFile(path) as whole, zipfile.ZipFile(tmp_path / "cut.zip", "w") as cut:
        for name in set(whole.namelist()) - {"plant.json"}:
            cut.writestr(name, whole.read(name))
    with pytest.raises(InputError, match=r"plant\.json is missing"):
        import_release(other, tmp_path / "cut.zip")


def test_the_views_name_plants(store):
    plant = enrol(store, export(GEARS))
    promotions.judge(store, learned(store, plant, current=False), "shipped", WON)
    joined = "select plant_name, current, late from promotions join releases using (plant)"
    assert views.query(store, joined, ON_TIME).rows == [("works", True, 7.5)]
    assert dsevolve.sql("from rules", plant="works", library="pyarrow").num_rows == 1


def test_a_damaged_plant_gets_a_warning_and_the_others_are_still_found(store, caplog):
    gears, pumps = enrol(store, export(GEARS)), enrol(store, export(PUMPS))
    (store.root / "plants" / f"{gears.key}.json").write_text("{")
    assert plants.all_plants(store) == [pumps] and "cannot be read" in caplog.text
