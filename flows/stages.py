"""The stages that flows share, each showing its progress and leaving its artifacts."""

import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any

from prefect import unmapped
from prefect.task_runners import ThreadPoolTaskRunner

from evolution.briefs import brief_for
from evolution.drafts import Draft
from flows.artifacts import publish_picture, publish_usage
from flows.progress import gather, track, working
from rules_store.home import Home, Stored
from selector.evaluation.evidence import Evidence, paired
from selector.settings import TrainingSettings
from sim.model.objective import Objective
from tasks import cluster, evolving, learning
from tasks.evolving import Population, StoredLibrary
from tasks.learning import Contender, Entry, Labels, Results, StoredSelector
from tasks.naming import run_name
from tasks.proposers import Connection
from tasks.scenarios import Shard
from tasks.search_spec import SearchSpec

log = logging.getLogger(__name__)


def task_runner() -> Any:
    """Threads: one for each core, or enough to keep a cluster busy."""
    return ThreadPoolTaskRunner(max_workers=cluster.shards_at_once())


def seed(
    spec: SearchSpec,
    connection: Connection,
    *,
    offline_too: bool = False,
    given: Sequence[Draft] = (),
) -> Population:
    """The personas' first rules, and any that are `given`."""
    with working("Seeding"):
        population: Population = evolving.seed_personas(spec, connection, offline_too, given)
    _log_search("Seeds", spec, population)
    return population


def _log_search(step: str, spec: SearchSpec, population: Population) -> None:
    brief = brief_for(spec.objective)
    log.info(
        "%s: best fitness %.2f%% %s, coverage %d of %d cells",
        step,
        brief.percent(population.best[-1]),
        brief.fitness_title,
        population.elites[-1],
        math.prod(population.grid.bins),
    )


def evolve(
    spec: SearchSpec, connection: Connection, population: Population, generations: int
) -> Population:
    """Some more generations, or as many as a model's caps allow."""
    last = len(population.best) - 1 + generations
    for _ in track(range(generations), "Evolving"):
        if not (spec.author and population.usage.spending.capped):
            population = evolving.evolve_generation(
                spec, connection, population, len(population.best)
            )
            _log_search(f"Generation {len(population.best) - 1} of {last}", spec, population)
    return population


def choose(
    spec: SearchSpec, population: Population, previous: Sequence[str] = (), most_new: int = 0
) -> StoredLibrary:
    """The library. After a `previous` one, it has at most `most_new` other rules."""
    library: StoredLibrary = evolving.choose_library(spec, population, list(previous), most_new)
    brief, home, aim = brief_for(spec.objective), Home.from_environment(), spec.objective
    first, last = (f"{brief.percent(population.best[i]):.1f}%" for i in (0, -1))
    best = f"The best rule's {aim.title} is {last} {brief.fitness_title}"
    captions = {
        "archive": f"{best}. The map places the {population.elites[-1]} rules that were kept by "
        "their behaviour.",
        "evolution": f"{best} after {len(population.best) - 1} generation(s), from {first} among "
        "the first rules.",
    }
    for name, chart in library.charts.items():
        publish_picture(name, home.get(chart), captions[name])
    publish_usage(population.usage, aim)
    return library


def label(
    shards: Sequence[Shard], rules: Stored, earlier: Mapping[str, Stored], futures: int = 1
) -> list[Labels]:
    """Label shards side by side. A twin's labels are means over so many futures."""
    labelling = [
        learning.label_shard.submit(shard, rules, earlier.get(shard.key), futures)
        for shard in shards
    ]
    return gather(labelling, shards, "Labelling")


def train(
    labels: list[Labels], rules: Stored, settings: TrainingSettings, seed: int, aim: Objective
) -> StoredSelector:
    """Train a selector."""
    with working("Training"):
        selector: StoredSelector = learning.train_selector(labels, rules, settings, seed)
    training = selector.training
    kept, regrets = training["kept_epoch"], training["validation_regret"]
    log.info(
        "Training: kept epoch %d of %d on %d samples. Validation regret %.2f%%, from %.2f%%",
        *(kept, len(regrets) - 1, training["samples"], 100 * regrets[kept], 100 * regrets[0]),
    )
    caption = (
        f"The selector's picks have a {aim.title} {100 * regrets[kept]:.2f}% above that of the "
        f"best rule in hindsight, against {100 * regrets[0]:.2f}% before training. "
        f"Epoch {kept} of {len(regrets) - 1} was kept."
    )
    publish_picture("training", Home.from_environment().get(selector.chart), caption)
    return selector


def evaluate(shards: Sequence[Shard], *entries: Entry) -> list[Results]:
    """Schedule shards side by side."""
    futures = learning.evaluate_shard.map(shards, unmapped(list(entries)))
    return gather(futures, shards, "Evaluating")


def compare(shards: Sequence[Shard], candidate: Contender, current: Contender) -> Evidence:
    """Play a candidate against the current release on the same scenarios."""
    pair = [candidate._replace(name="candidate"), current._replace(name="current")]
    play = learning.evaluate_shard.with_options(
        task_run_name=run_name("compare with the current release on {shard}")
    )
    played = gather(play.map(shards, unmapped(pair)), shards, "Comparing")
    return paired((row for shard in played for row in shard.rows()), "candidate", "current")
