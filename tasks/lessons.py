"""Which plants a night learns, what for, and from what."""

from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import NamedTuple

from plant_tables.folders import shop_files
from plant_tables.loading import read_scenario
from rules_store import plants, promotions, releases
from rules_store.home import Home
from rules_store.in_use import objectives_in_use, plants_in_use
from rules_store.journal import Journal
from rules_store.plants import Plant
from rules_store.releases import Release
from sim.errors import StoreError, printable
from sim.model.objective import OBJECTIVES, Objective
from sim.model.scenario import Scenario
from sim.twin import PlantRecord, is_plant
from tasks.failures import Failures
from tasks.plant_records import live_record, records_in


class Lesson(NamedTuple):
    """Without a `plant`, it is for the home's own release, which was built on plants' files."""

    plant: Plant | None
    objective: Objective
    records: list[PlantRecord]

    @property
    def key(self) -> str | None:
        """The plant's."""
        return self.plant.key if self.plant else None

    @property
    def subject(self) -> str:
        """What it is called in the log."""
        return self.objective.name + (f" at {printable(self.plant.name)}" if self.plant else "")


def lessons(home: Home, inbox: Path, asked: Objective | None, failures: Failures) -> list[Lesson]:
    """For sums over jobs: each live shop, each plant in the inbox, and each other plant in use.

    Args:
        failures: takes the error of each record or file that cannot be read.
    """
    aims = [aim for aim in ([asked] if asked else OBJECTIVES.values()) if aim.is_sum]
    found = [*_of_live_shops(home, aims, failures), *_of_files(home, inbox, asked, failures)]
    known = {(each.key, each.objective) for each in found}
    # A plant that now runs as a live shop is not also learned from its old files.
    known |= {
        (earlier.key, aim)
        for plant, aim, _ in found
        if plant and plant.shop
        for earlier in plants.matches(home, plant.marks, plant.shop)
    }
    home_wide = [
        (None, aim) for aim in aims if releases.own_name(home, aim) != releases.SHIPPED.name
    ]
    for plant, aim in (*plants_in_use(home), *home_wide):
        if aim in aims and ((lesson := Lesson(plant, aim, [])).key, aim) not in known:
            with failures.noted(lesson.subject):
                found += _as_last_time(home, lesson)
    return found


def _judged(home: Home, plant: Plant, objective: Objective) -> list[Release]:
    """Newest first. One that a killed run left unjudged does not count, so that the run resumes."""
    names = {row["release"] for row in promotions.history(home, objective, plant.key)}
    every = reversed(releases.all_releases(home, objective))
    return [each for each in every if each.plant == plant.key and each.name in names]


def last_learned(home: Home, plant: Plant, objective: Objective) -> Release | None:
    """A plant's newest whole release, whether or not that went live."""
    for release in _judged(home, plant, objective):
        with suppress(StoreError):
            release.verify()
            return release
    return None


def _as_last_time(home: Home, lesson: Lesson) -> list[Lesson]:
    """A plant that nothing new has come of is learned further from the same records."""
    plant, aim, _ = lesson
    if plant:
        last = last_learned(home, plant, aim) or next(iter(_judged(home, plant, aim)), None)
    else:
        last = releases.current_release(home, aim)
    return [lesson._replace(records=records)] if last and (records := records_in(last)) else []


def _of_files(
    home: Home, inbox: Path, asked: Objective | None, failures: Failures
) -> Iterator[Lesson]:
    by_plant: dict[str, tuple[Plant, list[Scenario]]] = {}
    for path in shop_files(inbox) if not asked or asked.is_sum else ():
        with failures.noted(printable(path.name)):
            if is_plant(shop := read_scenario(path)):
                plant = plants.enrol(home, shop)
                by_plant.setdefault(plant.key, (plant, []))[1].append(shop)
    for plant, shops in by_plant.values():
        own = [aim for each, aim in plants_in_use(home) if each.key == plant.key]
        used = own or [aim for aim in objectives_in_use(home) if aim.is_sum]
        named = OBJECTIVES[shops[-1].objective or shops[-1].default_objective.name]
        for aim in [asked] if asked else used or [named]:
            if aim.is_sum and (records := [PlantRecord.of(s) for s in shops if s.suits(aim)]):
                yield Lesson(plant, aim, records)


def _of_live_shops(home: Home, aims: list[Objective], failures: Failures) -> list[Lesson]:
    """Those that follow a release, and not a rule of their own."""
    if (journal := Journal.existing(home)) is None:
        return []
    found = []
    with closing(journal):
        for shop in journal.shops(closed=False):
            if (aim := OBJECTIVES[shop.objective]) in aims and not shop.rule:
                with failures.noted(f"the live shop {printable(shop.id)}"):
                    if record := live_record(journal, shop):
                        plant = plants.enrol(home, record.scenario, shop.id)
                        found.append(Lesson(plant, aim, [record]))
    return found
