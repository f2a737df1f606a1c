"""Labelling, training and evaluation."""

import threading
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import BaseModel

from rules_store.home import Home, Stored
from rules_store.tables import RESULTS, RULES, decode_labels, encode_labels
from selector.comparison import compare, contenders
from selector.policy import Library
from selector.samples import label
from selector.settings import TrainingSettings
from selector.weights import Weights
from sim.scenarios.splits import SPLITS, Split
from tasks.caching import cached_task
from tasks.scenarios import Shard

_compiling = threading.Lock()


class ShardFile(BaseModel):
    """What a task made of a shard."""

    split: Split
    file: Stored


class StoredSelector(BaseModel):
    """The weights, the best single rule, and the course of training."""

    weights: Stored
    best_rule: str
    training: dict[str, Any]


@lru_cache(maxsize=1)
def _library(rules: Stored) -> Library:
    rows = RULES.decode(Home.from_environment().get(rules), ["id", "text"])
    return Library({row["id"]: row["text"] for row in rows})


@cached_task(task_run_name="label {shard}", retries=2, retry_delay_seconds=1)
def label_shard(shard: Shard, rules: Stored) -> ShardFile:
    """Roll out every rule from every sample of a shard. Shards run side by side, a thread each."""
    with _compiling:
        library = _library(rules)
        compiled = [rule for _, rule in library.choices(list(range(len(library.texts))))]
    samples = []
    for index, scenario in shard.scenarios().items():
        rng = np.random.default_rng([shard.seed, SPLITS.index(shard.split), index, 1])
        samples += label(scenario, compiled, rng, threads=1)
    content = encode_labels(samples, shard.split, list(library.texts))
    return ShardFile(split=shard.split, file=Home.from_environment().put("labels", content))


@cached_task(task_run_name="train selector")
def train_selector(
    labels: list[ShardFile], rules: Stored, settings: TrainingSettings, seed: int
) -> StoredSelector:
    """Fit the network to the training labels, stopping by the validation labels."""
    from selector.training import train  # A cached build never needs to import torch.

    home, ids = Home.from_environment(), list(_library(rules).texts)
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
    return StoredSelector(
        weights=home.put("selectors", trained.weights.to_bytes(), ".npz"),
        best_rule=ids[trained.best_rule],
        training={
            "samples": len(training),
            "kept_epoch": trained.kept_epoch,
            "loss": [round(epoch.loss, 5) for epoch in trained.history],
            "validation_regret": [round(epoch.validation_regret, 6) for epoch in trained.history],
        },
    )


@cached_task(task_run_name="evaluate {shard}", retries=2, retry_delay_seconds=1)
def evaluate_shard(shard: Shard, rules: Stored, selector: StoredSelector) -> ShardFile:
    """Schedule held-out scenarios. The results are reported and decide nothing."""
    home = Home.from_environment()
    weights = Weights.from_bytes(home.get(selector.weights))
    policies = contenders(_library(rules), weights, selector.best_rule)
    rows = [
        result._asdict()
        for scenario in shard.scenarios().values()
        for result in compare(scenario, policies)
    ]
    return ShardFile(split=shard.split, file=home.put("results", RESULTS.encode(rows)))
