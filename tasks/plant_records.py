"""The plants that a home can learn, and their records: from files, live shops or a release."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from plant_tables.folders import shop_files
from plant_tables.loading import read_scenario
from rules_store import plants, releases
from rules_store.floor_record import finished_work
from rules_store.history import history
from rules_store.home import Home, Stored
from rules_store.in_use import objectives_in_use, plants_in_use
from rules_store.journal import Journal, ShopRow
from rules_store.plants import Plant
from rules_store.releases import Release
from rules_store.shipments import whole_record
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario
from sim.twin import PlantRecord, is_plant
from tasks.scenarios import keep_shops, store_twins, twins_in


class Lesson(NamedTuple):
    """A plant to learn tonight, what for, and from what."""

    plant: Plant
    objective: Objective
    records: list[PlantRecord]


def enrolled(home: Home, shops: Sequence[Scenario]) -> Plant | None:
    """The plant that some files are of. None if they are of several."""
    if not all(plants.same_plant(shops[0], other) for other in shops[1:]):
        return None
    return [plants.enrol(home, shop) for shop in shops][-1]


def stored_twins(records: Sequence[PlantRecord], in_use: Release) -> Stored:
    """The source of twins whose states are those that a release's best rule leads to."""
    return store_twins(records, in_use.library.texts[in_use.manifest.best_rule])


def last_learned(home: Home, plant: Plant, objective: Objective) -> Release | None:
    """A plant's newest release, whether or not that went live."""
    own = [each for each in releases.all_releases(home, objective) if each.plant == plant.key]
    return own[-1] if own else None


def lessons(home: Home, inbox: Path, asked: Objective | None) -> list[Lesson]:
    """For sums over jobs: each live shop, each plant in the inbox, and each other plant in use."""
    found: dict[tuple[str, Objective], Lesson] = {}
    for lesson in (*_of_releases(home), *_of_files(home, inbox, asked), *_of_live_shops(home)):
        if asked in (None, lesson.objective):
            found[lesson.plant.key, lesson.objective] = lesson
    return list(found.values())


def _of_releases(home: Home) -> Iterator[Lesson]:
    """A plant that nothing new has come of is learned further from the same records."""
    for plant, objective in plants_in_use(home):
        if objective.is_sum and (last := last_learned(home, plant, objective)):
            source = keep_shops(last.read(releases.SKELETONS_FILE))
            if twins := twins_in(source):
                yield Lesson(plant, objective, [twin.record for twin in twins])


def _of_files(home: Home, inbox: Path, asked: Objective | None) -> Iterator[Lesson]:
    by_plant: dict[str, tuple[Plant, list[Scenario]]] = {}
    for shop in filter(is_plant, map(read_scenario, shop_files(inbox))):
        plant = plants.enrol(home, shop)
        by_plant.setdefault(plant.key, (plant, []))[1].append(shop)
    for plant, shops in by_plant.values():
        own = [aim for each, aim in plants_in_use(home) if each.key == plant.key]
        used = [aim for aim in own or objectives_in_use(home) if aim.is_sum]
        for aim in [asked] if asked else used or [shops[-1].objective_for()]:
            records = [PlantRecord.of(shop) for shop in shops if shop.suits(aim)]
            if aim.is_sum and records:
                yield Lesson(plant, aim, records)


def _of_live_shops(home: Home) -> Iterator[Lesson]:
    """Those that follow a release, and not a rule of their own."""
    if (journal := Journal.existing(home)) is None:
        return
    with closing(journal):
        for shop in journal.shops(closed=False):
            aim = OBJECTIVES[shop.objective]
            if aim.is_sum and not shop.rule and (record := _record_of(journal, shop, aim)):
                yield Lesson(plants.enrol(home, record.scenario, shop.id), aim, [record])


def _record_of(journal: Journal, shop: ShopRow, objective: Objective) -> PlantRecord | None:
    """None while the shop has had no work that the objective could cost."""
    past = history(journal, shop)
    if not (past.operation_count and past.suits(objective)):
        return None
    ends = {each.job: each.end for each in whole_record(journal, shop)[2]}
    return PlantRecord.of(past, ends, finished_work(journal, shop)[1])
