"""Bundling a build's results as a release."""

from typing import Any

from prefect import task
from prefect.cache_policies import NO_CACHE

from rules_store import releases
from rules_store.home import Home, Stored
from rules_store.tables import RESULTS
from selector.comparison import Result, Standing, standings
from tasks.evolving import Population, StoredLibrary
from tasks.learning import ShardFile, StoredSelector
from tasks.scenarios import splits_of


@task(task_run_name="release", cache_policy=NO_CACHE, persist_result=False)
def publish_release(
    skeletons: Stored,
    population: Population,
    library: StoredLibrary,
    labels: list[ShardFile],
    selector: StoredSelector,
    results: list[ShardFile],
    settings: dict[str, Any],
) -> releases.Manifest:
    """Store the release and make it current. Doing so twice changes nothing."""
    home = Home.from_environment()
    files = {
        releases.RULES_FILE: library.rules,
        releases.ANCESTORS_FILE: library.ancestors,
        releases.SELECTOR_FILE: selector.weights,
        **{f"{name}.png": chart for name, chart in library.charts.items()},
    }
    record = releases.Record(
        settings=settings,
        skeletons=[skeleton.name for skeleton in splits_of(skeletons).skeletons["train"]],
        grid=population.grid,
        search={
            "best_fitness": [generation.best for generation in population.generations],
            "elites": [generation.elites for generation in population.generations],
            **population.usage.model_dump(),
        },
        best_rule=selector.best_rule,
        training=selector.training,
        metrics=_metrics(home, results),
        labels=[shard.file for shard in labels],
    )
    release = releases.publish(home, {name: home.get(file) for name, file in files.items()}, record)
    releases.promote(home, release)
    return release.manifest


def _metrics(home: Home, results: list[ShardFile]) -> dict[str, list[Standing]]:
    by_split: dict[str, list[Result]] = {}
    for shard in results:
        rows = RESULTS.decode(home.get(shard.file))
        by_split.setdefault(shard.split, []).extend(Result(**row) for row in rows)
    by_split["held_out"] = [result for rows in by_split.values() for result in rows]
    return {split: standings(rows) for split, rows in by_split.items()}
