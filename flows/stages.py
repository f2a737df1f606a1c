"""The stages that flows share, each showing its progress and leaving its artifacts."""

from collections.abc import Mapping, Sequence
from typing import Any

from prefect import unmapped
from prefect.task_runners import ThreadPoolTaskRunner

from flows.artifacts import publish_charts, publish_usage
from flows.progress import gather, track, working
from rules_store.home import Stored
from selector.settings import TrainingSettings
from tasks import cluster, evolving, learning
from tasks.evolving import Population, StoredLibrary
from tasks.learning import Entry, Labels, Results, StoredSelector
from tasks.proposers import Connection
from tasks.scenarios import Shard
from tasks.search_spec import SearchSpec


def task_runner() -> Any:
    """Threads: one for each core, or enough to keep a cluster busy."""
    return ThreadPoolTaskRunner(max_workers=cluster.shards_at_once())


def seed(spec: SearchSpec, connection: Connection, *, offline_too: bool = False) -> Population:
    """The personas' first rules."""
    with working("Seeding"):
        population: Population = evolving.seed_personas(spec, connection, offline_too)
    return population


def evolve(
    spec: SearchSpec, connection: Connection, population: Population, generations: int
) -> Population:
    """Some more generations, or as many as a model's caps allow."""
    for _ in track(range(generations), "Evolving"):
        if not (spec.author and population.usage.spending.capped):
            population = evolving.evolve_generation(
                spec, connection, population, len(population.best)
            )
    return population


def choose(
    spec: SearchSpec, population: Population, previous: Sequence[str] = (), most_new: int = 0
) -> StoredLibrary:
    """The library. After a `previous` one, it has at most `most_new` other rules."""
    library: StoredLibrary = evolving.choose_library(spec, population, list(previous), most_new)
    publish_charts(library.charts)
    publish_usage(population.usage)
    return library


def label(shards: Sequence[Shard], rules: Stored, earlier: Mapping[str, Stored]) -> list[Labels]:
    """Label shards side by side."""
    futures = [
        learning.label_shard.submit(shard, rules, earlier.get(shard.key)) for shard in shards
    ]
    return gather(futures, shards, "Labelling")


def train(
    labels: list[Labels], rules: Stored, settings: TrainingSettings, seed: int
) -> StoredSelector:
    """Train a selector."""
    with working("Training"):
        selector: StoredSelector = learning.train_selector(labels, rules, settings, seed)
    publish_charts({"training": selector.chart})
    return selector


def evaluate(shards: Sequence[Shard], *entries: Entry, stage: str = "Evaluating") -> list[Results]:
    """Schedule shards side by side."""
    return gather(learning.evaluate_shard.map(shards, unmapped(list(entries))), shards, stage)
