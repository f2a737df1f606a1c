"""The heavy work, as functions of text and bytes alone, so that any machine can do it."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Literal

import numpy as np

from evolution.plant_fitting import Fitting
from evolution.rivals.portable_policy import PortablePolicy
from rules_store.tables import decode_labels, decode_library, encode_labels, labelled_with
from selector.evaluation.comparison import Result, compare
from selector.evaluation.tallies import Tally, tally
from selector.policy import Policy, SelectorPolicy
from selector.samples import Sample, label, label_by_futures, relabel
from selector.weights import Weights
from sim.generation.splits import SPLITS
from sim.kernel import Outcomes, Simulation, roll_out
from sim.model.objective import OBJECTIVES, Objective
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from sim.twin import Drawn, begun
from tasks.scenarios import Parcel, Shard, unpacked
from tasks.versions import simulator_version

# A `learning.Contender` with the content of its files: name, rules, weights and top_k.
Entrant = tuple[str, bytes, bytes, int]
# Which of a twin's runs a rule is fitted to.
Part = Literal["all", "calm", "hard"]

_preparing = threading.Lock()
library_in = lru_cache(maxsize=4)(decode_library)


def label_scenarios(
    parcel: Parcel, rules: bytes, earlier: bytes | None, futures: int = 1
) -> tuple[bytes, int, int]:
    """A label file, the rollouts that making it took, and the costs that it holds.

    Args:
        earlier: the same shard's labels for another library. If this simulator made them, their
            states are kept and only the rules that they lack are rolled out.
        futures: how many each label of a twin's run is a mean over.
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
        rng = np.random.default_rng([shard.seed, SPLITS.index(shard.split), index, 1])
        if isinstance(scenario, Drawn):
            samples += label_by_futures(scenario, list(new.values()), rng, objective, futures)
        elif known:
            samples += relabel(scenario, before[scenario.name], known, ids, new, objective)
        else:
            samples += label(scenario, list(new.values()), rng, objective)
    content = encode_labels(samples, shard.split, ids, simulator_version())
    return content, len(samples) * len(new), len(samples) * len(ids)


def play_scenarios(parcel: Parcel, entrants: Sequence[Entrant | PortablePolicy]) -> list[Result]:
    """The entrants and the classical rules on each scenario."""
    shard, scenarios = unpacked(parcel)
    objective = OBJECTIVES[shard.objective]
    policies = _policies(entrants, objective)
    return [
        row for scenario in scenarios.values() for row in compare(scenario, policies, objective)
    ]


def tally_runs(parcel: Parcel, entrants: Sequence[Entrant]) -> list[list[Tally]]:
    """What each of a twin's runs comes to under each entrant."""
    shard, runs = unpacked(parcel)
    objective = OBJECTIVES[shard.objective]
    policies = _policies(entrants, objective).values()
    return [[tally(run, policy, objective) for policy in policies] for run in runs.values()]


def _policies(
    entrants: Sequence[Entrant | PortablePolicy], objective: Objective
) -> dict[str, Policy]:
    policies: dict[str, Policy] = {}
    for entrant in entrants:
        if isinstance(entrant, PortablePolicy):
            policies[entrant.name] = entrant.policy(objective)
        else:
            name, rules, weights, top_k = entrant
            selector = library_in(rules), Weights.from_bytes(weights)
            policies[name] = SelectorPolicy(*selector, objective, top_k=top_k, threads=1)
    return policies


def fit_to_runs(
    parcel: Parcel, text: str, steps: int, terminals: Sequence[str], part: Part, goes_on: bool
) -> str:
    """The text of a rule once it is fitted to a twin's runs, or to some third of them."""
    shard, rule = Shard.model_validate_json(parcel[0]), parse(text)
    with _preparing:
        origins = _origins(parcel)
    fitting = Fitting(
        origins, OBJECTIVES[shard.objective], np.random.default_rng(shard.seed), goes_on
    )
    if part != "all":
        ordered, third = fitting.by_cost(rule), len(origins) // 3
        fitting = replace(fitting, origins=ordered[:third] if part == "calm" else ordered[-third:])
    return fitting.fitted(rule, steps, terminals).text


@lru_cache(maxsize=2)
def _origins(parcel: Parcel) -> list[Simulation]:
    return [begun(scenario) for scenario in unpacked(parcel)[1].values()]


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
