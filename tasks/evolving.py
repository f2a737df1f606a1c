"""Seeding and evolution. Each generation stores only the rules that it added."""

from functools import lru_cache

from pydantic import BaseModel, ConfigDict

from evolution.archive import Archive
from evolution.evaluator import Evaluator
from evolution.grid import Grid
from evolution.offline import OfflineProposer
from evolution.search import Search
from evolution.settings import EvolutionSettings
from rules_store.home import Home, Stored
from rules_store.tables import decode_members, encode_members
from tasks.caching import cached_task
from tasks.scenarios import Shard, splits_of


class SearchPlan(BaseModel):
    """All that decides the course of a search."""

    model_config = ConfigDict(frozen=True)

    skeletons: Stored
    settings: EvolutionSettings
    seed: int


class Population(BaseModel):
    """The grid, and the rules added by the seeding and by each generation since."""

    grid: Grid
    generations: list[Stored]

    def archive(self) -> Archive:
        """The archive as the last generation left it."""
        files = map(Home.from_environment().get, self.generations)
        return Archive(self.grid, [member for file in files for member in decode_members(file)])


class StoredLibrary(BaseModel):
    """The chosen rules, and those that they descend from."""

    rules: Stored
    ancestors: Stored
    grid: Grid


@lru_cache(maxsize=1)
def _search(plan: SearchPlan) -> Search:
    # At least one scenario of each skeleton, so that no part of a plant goes unseen.
    count = max(
        plan.settings.reference_scenarios, len(splits_of(plan.skeletons).skeletons["train"])
    )
    reference = Shard(skeletons=plan.skeletons, seed=plan.seed, split="train", first=0, end=count)
    evaluator = Evaluator(list(reference.scenarios().values()))
    return Search(OfflineProposer(), evaluator, plan.settings, plan.seed)


@cached_task(task_run_name="seed personas")
def seed_personas(plan: SearchPlan) -> Population:
    """Measure each persona's first rules."""
    archive = _search(plan).seed_archive()
    seeds = Home.from_environment().put("generations", encode_members(archive.members.values()))
    return Population(grid=archive.grid, generations=[seeds])


@cached_task(task_run_name="generation {number}")
def evolve_generation(plan: SearchPlan, population: Population, number: int) -> Population:
    """Breed one generation."""
    added = _search(plan).generation(population.archive(), number)
    stored = Home.from_environment().put("generations", encode_members(added))
    return Population(grid=population.grid, generations=[*population.generations, stored])


@cached_task(task_run_name="choose library")
def choose_library(population: Population, size: int) -> StoredLibrary:
    """Take the library from the archive."""
    archive, home = population.archive(), Home.from_environment()
    library = archive.library(size)
    return StoredLibrary(
        rules=home.put("libraries", encode_members(library)),
        ancestors=home.put("libraries", encode_members(archive.ancestors(library))),
        grid=population.grid,
    )
