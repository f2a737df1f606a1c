"""Searches for rules. Each generation of ours stores only the rules that it added.

The archive and the search import pyribs, which takes seconds. So they are imported where they are
used, and a cached build or `prefect deploy` goes without them.
"""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from pydantic import BaseModel

from evolution.briefs import brief_for
from evolution.drafts import Draft, measured_again
from evolution.grid import Grid
from evolution.member import Member
from evolution.offline import OfflineProposer
from evolution.rivals import Rival
from evolution.rivals.portable_policy import PortablePolicy
from evolution.rivals.running import ASK_A_PROPOSER
from evolution.simple_rule import simple_rule
from rules_store.home import Home, Stored
from rules_store.tables import decode_members, encode_members
from tasks.caching import cached_task
from tasks.naming import run_name
from tasks.proposers import Connection, Usage, make_proposer
from tasks.rivals import rival_search
from tasks.scenarios import twins_in
from tasks.search_spec import SearchSpec

if TYPE_CHECKING:
    from evolution.archive import Archive
    from evolution.search import Search


class Population(BaseModel):
    """A search so far: files of the rules added, and the best fitness and elites by generation."""

    grid: Grid
    files: list[Stored]
    best: list[float]
    elites: list[int]
    usage: Usage

    def archive(self, spec: SearchSpec) -> "Archive":
        """The archive as the last generation left it."""
        from evolution.search import restore

        home = Home.from_environment()
        members = [member for file in self.files for member in decode_members(home.get(file))]
        return restore(self.grid, members, spec.settings, spec.variant)

    def after(self, added: Iterable[Member], archive: "Archive", usage: Usage) -> "Population":
        """Store one more generation."""
        file, elites = (
            Home.from_environment().put("generations", encode_members(added)),
            archive.elites(),
        )
        return Population(
            grid=self.grid,
            files=[*self.files, file],
            best=[*self.best, elites[0].fitness],
            elites=[*self.elites, len(elites)],
            usage=usage,
        )


class StoredLibrary(BaseModel):
    """The chosen rules, the rest of the archive, and pictures of the search by name."""

    rules: Stored
    archive: Stored
    charts: dict[str, Stored]


def _search(spec: SearchSpec, connection: Connection, usage: Usage) -> "Search":
    from evolution.search import Search

    author = spec.author and spec.author.told_of(spec.portrait)
    proposer = make_proposer(author, connection, spec.terminals(), usage, spec.objective)
    return Search(
        proposer, spec.evaluator(), spec.settings, spec.seed + (spec.salt << 31), spec.variant
    )


@cached_task(task_run_name=run_name("seed personas"))
def seed_personas(
    spec: SearchSpec, connection: Connection, offline_too: bool = False, given: Sequence[Draft] = ()
) -> Population:
    """Measure the personas' first rules, perhaps the offline proposer's too, and those `given`."""
    usage, others = (
        Usage(),
        [OfflineProposer(spec.terminals(), spec.objective)] if offline_too else [],
    )
    archive = _search(spec, connection, usage).seed_archive(*others, given=given)
    empty = Population(grid=archive.grid, files=[], best=[], elites=[], usage=usage)
    return empty.after(archive.members.values(), archive, usage)


@cached_task(task_run_name=run_name("measure again"))
def measure_again(spec: SearchSpec, population: Population) -> Population:
    """The same rules, for a search that goes on with other reference scenarios."""
    fresh = measured_again(list(population.archive(spec).members.values()), spec.evaluator())
    file = Home.from_environment().put("generations", encode_members(fresh))
    return population.model_copy(update={"files": [file]})


@cached_task(task_run_name=run_name("generation {number}"))
def evolve_generation(
    spec: SearchSpec, connection: Connection, population: Population, number: int
) -> Population:
    """Breed one generation."""
    archive, usage = population.archive(spec), population.usage.continued()
    added = _search(spec, connection, usage).generation(archive, number)
    return population.after(added, archive, usage)


@cached_task(task_run_name=run_name("choose library"))
def choose_library(
    spec: SearchSpec, population: Population, previous: list[str], most_new: int
) -> StoredLibrary:
    """Take the library from the archive, and draw the search."""
    from evolution.charts import archive_map, progress_curves

    archive, home, size = (
        population.archive(spec),
        Home.from_environment(),
        spec.settings.library_size,
    )
    short = brief_for(spec.objective).short_rule
    if twins_in(spec.skeletons):
        library = archive.fitted_and_fittest(size)
    elif previous:
        library = archive.renewed(previous, size, most_new, short)
    else:
        library = archive.library(size, short)
    charts = {
        "archive": archive_map(archive, spec.objective),
        "evolution": progress_curves(population.best, population.elites, spec.objective),
    }
    return StoredLibrary(
        rules=home.put("libraries", encode_members(library)),
        archive=home.put("libraries", encode_members(archive.besides(library))),
        charts={name: home.put("charts", content, ".png") for name, content in charts.items()},
    )


@cached_task(task_run_name=run_name("fit the simple rule"))
def fit_simple_rule(spec: SearchSpec) -> str:
    """The text of a rule that can be checked by hand."""
    return simple_rule(spec.evaluator(), spec.terminals(), spec.settings, spec.seed).text


@cached_task(task_run_name=run_name("search as {name}"))
def search_as_rival(name: Rival, spec: SearchSpec, connection: Connection) -> PortablePolicy:
    """What a rival ends with. One that uses no language model goes without the spec's."""
    terms = spec if name in ASK_A_PROPOSER else spec.model_copy(update={"author": None})
    champion, _ = rival_search(name, terms, connection, lambda _: None)
    return champion.portable
