"""Bundling a run's results as a release, and taking a release apart to go on from it."""

from collections.abc import Iterable
from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from rules_store import releases
from rules_store.home import Home, Stored
from rules_store.releases import Release
from rules_store.tables import encode_members
from selector.evaluation.comparison import Standing, standings
from tasks.evolving import Population, StoredLibrary
from tasks.learning import Contender, Labels, Results, StoredSelector, by_split
from tasks.naming import run_name
from tasks.proposers import Usage
from tasks.scenarios import splits_of


@task(task_run_name=run_name("release"), cache_policy=NO_CACHE, persist_result=False)
def publish_release(
    skeletons: Stored,
    population: Population,
    library: StoredLibrary,
    labels: list[Labels],
    selector: StoredSelector,
    results: list[Results],
    settings: dict[str, Any],
    simple_rule: str,
    findings: dict[str, Any],
) -> str:
    """Store the release, and give its id. Doing so twice changes nothing.

    Args:
        findings: more for the record of the search.
    """
    home = Home.from_environment()
    files = {
        releases.RULES_FILE: library.rules,
        releases.ARCHIVE_FILE: library.archive,
        releases.SELECTOR_FILE: selector.weights,
        releases.SKELETONS_FILE: skeletons,
        "training.png": selector.chart,
        **{f"{name}.png": chart for name, chart in library.charts.items()},
    }
    record = releases.Record(
        settings=settings,
        skeletons=[skeleton.name for skeleton in splits_of(skeletons).skeletons["train"]],
        grid=population.grid,
        search={
            "best_fitness": population.best,
            "elites": population.elites,
            releases.SIMPLE_RULE_KEY: simple_rule,
            **population.usage.model_dump(),
            **findings,
        },
        best_rule=selector.best_rule,
        training=selector.training,
        metrics=metrics(results),
        labels={shard.shard: shard.file for shard in labels},
    )
    return releases.publish(
        home, {name: home.get(file) for name, file in files.items()}, record
    ).name


def metrics(results: Iterable[Results]) -> dict[str, list[Standing]]:
    """The standings on each split, and on all together as `held_out`."""
    rows = by_split(results)
    rows["held_out"] = [result for split in rows.values() for result in split]
    return {split: standings(rows[split]) for split in rows}


def contender(release: Release, *, name: str) -> Contender:
    """A release as tasks take it."""
    home = Home.from_environment()
    rules = home.put("libraries", release.read(releases.RULES_FILE))
    weights = home.put("selectors", release.read(releases.SELECTOR_FILE), ".npz")
    return Contender(rules, weights, release.manifest.best_rule, name)


def population_of(release: Release) -> Population:
    """The search as the release left it."""
    members = sorted(release.members() + release.archive(), key=lambda member: member.generation)
    return Population(
        grid=release.manifest.grid,
        files=[Home.from_environment().put("generations", encode_members(members))],
        best=release.manifest.search["best_fitness"],
        elites=release.manifest.search["elites"],
        usage=Usage(),
    )


def earlier_labels(base: Release) -> dict[str, Stored]:
    """Whole label files by shard: the base's own, or else the newest other release's."""
    home = Home.from_environment()
    found: dict[str, Stored] = {}
    others = [r for r in releases.all_releases(home, base.objective) if r.plant == base.plant]
    for release in (base, *reversed(others)):
        found |= {
            k: f for k, f in release.manifest.labels.items() if k not in found and home.holds(f)
        }
    return found
