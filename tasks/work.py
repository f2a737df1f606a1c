"""The heavy work, as functions of text and bytes alone, so that any machine can do it."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from evolution.rivals.portable_policy import PortablePolicy
from rules_store.tables import decode_labels, decode_library, encode_labels, labelled_with
from selector.evaluation.comparison import Result, compare
from selector.policy import Policy, SelectorPolicy
from selector.samples import Sample, label, relabel
from selector.weights import Weights
from sim.generation.splits import SPLITS
from sim.kernel import Outcomes, Simulation, roll_out
from sim.model.objective import OBJECTIVES
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tasks.scenarios import Parcel, unpacked
from tasks.versions import simulator_version

# A `learning.Contender` with the content of its files: name, rules, weights and top_k.
Entrant = tuple[str, bytes, bytes, int]

_preparing = threading.Lock()
library_in = lru_cache(maxsize=4)(decode_library)


def label_scenarios(parcel: Parcel, rules: bytes, earlier: bytes | None) -> tuple[bytes, int, int]:
    """A label file, the rollouts that making it took, and the costs that it holds.

    Args:
        earlier: the same shard's labels for another library. If this simulator made them, their
            states are kept and only the rules that they lack are rolled out.
    """
    shard, scenarios = unpacked(parcel)
    objective = OBJECTIVES[shard.objective]
    ids, known, before = list(library_in(rules).texts), [], defaultdict(list)
    if earlier and labelled_with(earlier).simulator == simulator_version():
        known = labelled_with(earlier).rule_ids
        for sample in decode_labels(earlier, known):
            before[sample.scenario].append(sample)
    with _preparing:
        missing = library_in(rules).named([name for name in ids if name not in known])
    new = {choice.name: choice.rule for choice in missing}

    samples: list[Sample] = []
    for index, scenario in scenarios.items():
        if known:
            samples += relabel(scenario, before[scenario.name], known, ids, new, objective)
        else:
            rng = np.random.default_rng([shard.seed, SPLITS.index(shard.split), index, 1])
            samples += label(scenario, list(new.values()), rng, objective)
    content = encode_labels(samples, shard.split, ids, simulator_version())
    return content, len(samples) * len(new), len(samples) * len(ids)


def play_scenarios(parcel: Parcel, entrants: Sequence[Entrant | PortablePolicy]) -> list[Result]:
    """The entrants and the classical rules on each scenario."""
    shard, scenarios = unpacked(parcel)
    objective = OBJECTIVES[shard.objective]
    policies: dict[str, Policy] = {}
    for entrant in entrants:
        if isinstance(entrant, PortablePolicy):
            policies[entrant.name] = entrant.policy(objective)
        else:
            name, rules, weights, top_k = entrant
            selector = library_in(rules), Weights.from_bytes(weights)
            policies[name] = SelectorPolicy(*selector, objective, top_k=top_k, threads=1)
    return [
        row for scenario in scenarios.values() for row in compare(scenario, policies, objective)
    ]


@lru_cache(maxsize=2)
def _origins(parcel: Parcel) -> list[Simulation]:
    return [Simulation.begin(scenario) for scenario in unpacked(parcel)[1].values()]


def roll_out_candidates(
    parcel: Parcel, chosen: Sequence[int], rules: Sequence[tuple[str, list[float]]]
) -> Outcomes:
    """(chosen, rules) outcomes. A rule is its text and the constants to run it with."""
    with _preparing:
        origins = _origins(parcel)
    compiled = compile_rules([parse(text) for text, _ in rules])
    tuned = [
        replace(c, constants=np.array(values))
        for c, (_, values) in zip(compiled, rules, strict=True)
    ]
    return roll_out([origins[index] for index in chosen], tuned, threads=1)
