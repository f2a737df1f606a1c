"""Labelling, training and evaluation."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from pydantic import BaseModel

from evolution.rivals.portable_policy import PortablePolicy
from rules_store.home import Home, Stored
from rules_store.tables import RESULTS, decode_labels
from selector.evaluation.comparison import BEST_RULE, SELECTOR, SIMPLE_RULE, Result
from selector.settings import TrainingSettings
from sim.generation.splits import Split
from tasks import work
from tasks.caching import cached_task
from tasks.cluster import compute
from tasks.naming import run_name
from tasks.scenarios import Shard

RETRIES: dict[str, Any] = {"retries": 2, "retry_delay_seconds": 1}


class Labels(BaseModel):
    """A shard's label file. `rollouts` were run for it, of the `costs` that it holds."""

    shard: str
    split: Split
    file: Stored
    rollouts: int
    costs: int


class StoredSelector(BaseModel):
    """The weights, the best single rule, and how training went."""

    weights: Stored
    best_rule: str
    training: dict[str, Any]
    chart: Stored


class Contender(NamedTuple):
    """A library and its selector."""

    rules: Stored
    weights: Stored
    best_rule: str
    name: str = SELECTOR
    top_k: int = 1

    def entrant(self) -> work.Entrant:
        """With the content of its files."""
        home = Home.from_environment()
        return self.name, home.get(self.rules), home.get(self.weights), self.top_k


Entry = Contender | PortablePolicy


def best_rule_of(contender: Contender, name: str = BEST_RULE) -> PortablePolicy:
    """A contender's best single rule."""
    texts = work.library_in(Home.from_environment().get(contender.rules)).texts
    return PortablePolicy(name=name, texts={contender.best_rule: texts[contender.best_rule]})


def simple_rule_entry(text: str) -> PortablePolicy:
    """A release's simple rule."""
    return PortablePolicy(name=SIMPLE_RULE, texts={SIMPLE_RULE: text})


class Results(BaseModel):
    """A shard's file of results."""

    split: Split
    file: Stored

    def rows(self) -> list[Result]:
        """The results."""
        return [Result(**row) for row in RESULTS.decode(Home.from_environment().get(self.file))]


def by_split(results: Iterable[Results]) -> dict[str, list[Result]]:
    """The shards' results, gathered by split."""
    gathered: dict[str, list[Result]] = {}
    for shard in results:
        gathered.setdefault(shard.split, []).extend(shard.rows())
    return gathered


@cached_task(task_run_name=run_name("label {shard}"), **RETRIES)
def label_shard(
    shard: Shard, rules: Stored, earlier: Stored | None = None, futures: int = 1
) -> Labels:
    """Roll out every rule from every sample of a shard, but for what `earlier` labels hold."""
    home = Home.from_environment()
    call = shard.parcel(), home.get(rules), home.get(earlier) if earlier else None, futures
    ((content, rollouts, costs),) = compute(work.label_scenarios, [call])
    file = home.put("labels", content)
    return Labels(shard=shard.key, split=shard.split, file=file, rollouts=rollouts, costs=costs)


@cached_task(task_run_name=run_name("train selector"))
def train_selector(
    labels: list[Labels], rules: Stored, settings: TrainingSettings, seed: int
) -> StoredSelector:
    """Fit the network to the training labels, stopping by the validation labels."""
    from selector.charts import training_curves
    from selector.training import train  # A cached build never needs to import torch.

    home = Home.from_environment()
    ids = list(work.library_in(home.get(rules)).texts)
    training, validation = (
        [
            s
            for shard in labels
            if shard.split == split
            for s in decode_labels(home.get(shard.file), ids)
        ]
        for split in ("train", "validation")
    )
    trained = train(training, validation, settings, seed=seed)
    chart = training_curves(trained.history, trained.kept_epoch, head_start=settings.head_start)
    return StoredSelector(
        weights=home.put("selectors", trained.weights.to_bytes(), ".npz"),
        best_rule=ids[trained.best_rule],
        training={
            "samples": len(training),
            "kept_epoch": trained.kept_epoch,
            "loss": [round(epoch.loss, 5) for epoch in trained.history],
            "validation_regret": [round(epoch.validation_regret, 6) for epoch in trained.history],
        },
        chart=home.put("charts", chart, ".png"),
    )


@cached_task(task_run_name=run_name("evaluate {shard}"), **RETRIES)
def evaluate_shard(shard: Shard, entries: list[Entry]) -> Results:
    """Schedule a shard's scenarios with each entry and the classical rules."""
    home = Home.from_environment()
    entrants = [e if isinstance(e, PortablePolicy) else e.entrant() for e in entries]
    (rows,) = compute(work.play_scenarios, [(shard.parcel(), entrants)])
    return Results(
        split=shard.split, file=home.put("results", RESULTS.encode(r._asdict() for r in rows))
    )
