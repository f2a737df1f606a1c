"""Seeding and evolution. Each generation stores only the rules that it added."""

from collections.abc import Iterable
from typing import Self

from pydantic import BaseModel

from evolution.archive import Archive
from evolution.grid import Grid
from evolution.member import Member
from evolution.search import Search, restore
from rules_store.home import Home, Stored
from rules_store.tables import decode_members, encode_members
from tasks.caching import cached_task
from tasks.plans import SearchPlan
from tasks.proposers import Connection, Usage, make_proposer


class Generation(BaseModel):
    """The rules that a generation added, and where that left the archive."""

    rules: Stored
    best: float
    elites: int

    @classmethod
    def of(cls, added: Iterable[Member], archive: Archive) -> Self:
        """Store a generation."""
        rules, elites = (
            Home.from_environment().put("generations", encode_members(added)),
            archive.elites(),
        )
        return cls(rules=rules, best=elites[0].fitness, elites=len(elites))


class Population(BaseModel):
    """A search so far. The first generation is the seeds."""

    grid: Grid
    generations: list[Generation]
    usage: Usage

    def archive(self, plan: SearchPlan) -> Archive:
        """The archive as the last generation left it."""
        home = Home.from_environment()
        members = [m for each in self.generations for m in decode_members(home.get(each.rules))]
        return restore(self.grid, members, plan.settings, plan.variant)


class StoredLibrary(BaseModel):
    """The chosen rules, those that they descend from, and pictures of the search by name."""

    rules: Stored
    ancestors: Stored
    charts: dict[str, Stored]


def _search(plan: SearchPlan, connection: Connection, usage: Usage) -> Search:
    proposer = make_proposer(plan.author, connection, plan.variant, usage)
    return Search(proposer, plan.evaluator(), plan.settings, plan.seed, plan.variant)


@cached_task(task_run_name="seed personas")
def seed_personas(plan: SearchPlan, connection: Connection) -> Population:
    """Measure each persona's first rules."""
    usage = Usage()
    archive = _search(plan, connection, usage).seed_archive()
    seeds = Generation.of(archive.members.values(), archive)
    return Population(grid=archive.grid, generations=[seeds], usage=usage)


@cached_task(task_run_name="generation {number}")
def evolve_generation(
    plan: SearchPlan, connection: Connection, population: Population, number: int
) -> Population:
    """Breed one generation."""
    archive, usage = population.archive(plan), population.usage.continued()
    added = _search(plan, connection, usage).generation(archive, number)
    generations = [*population.generations, Generation.of(added, archive)]
    return Population(grid=population.grid, generations=generations, usage=usage)


@cached_task(task_run_name="choose library")
def choose_library(plan: SearchPlan, population: Population) -> StoredLibrary:
    """Take the library from the archive, and draw the search."""
    from evolution.charts import archive_map, progress_curves

    archive, home, history = (
        population.archive(plan),
        Home.from_environment(),
        population.generations,
    )
    library = archive.library(plan.settings.library_size)
    charts = {
        "archive": archive_map(archive),
        "evolution": progress_curves([g.best for g in history], [g.elites for g in history]),
    }
    return StoredLibrary(
        rules=home.put("libraries", encode_members(library)),
        ancestors=home.put("libraries", encode_members(archive.ancestors(library))),
        charts={name: home.put("charts", content, ".png") for name, content in charts.items()},
    )
