"""The heavy work, as functions of text and bytes alone, so that any machine can do it."""

import threading
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from rules_store.tables import RULES, decode_labels, encode_labels, labelled_with
from selector.comparison import BEST_RULE, SELECTOR, Result, compare
from selector.policy import Library, Policy, SelectorPolicy, steadfast
from selector.samples import Sample, label, label_again
from selector.weights import Weights
from sim.kernel import Simulation, roll_out
from sim.kernel.arrays import Records
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from sim.scenarios.splits import SPLITS
from tasks.scenarios import Parcel, unpacked
from tasks.versions import simulator_version

# A method's name, then its release's rules, weights and best rule, and the look-ahead: 0 for the
# best rule alone.
Entrant = tuple[str, bytes, bytes, str, int]

_preparing = threading.Lock()


@lru_cache(maxsize=3)
def library_in(rules: bytes) -> Library:
    """The library in a rules file."""
    return Library({row["id"]: row["text"] for row in RULES.decode(rules, ["id", "text"])})


def label_scenarios(parcel: Parcel, rules: bytes, earlier: bytes | None) -> tuple[bytes, int, int]:
    """A label file, the rollouts that making it took, and the makespans that it holds.

    Args:
        earlier: the same shard's labels for another library. If this simulator made them, their
            states are kept and only the rules that they lack are rolled out.
    """
    shard, scenarios = unpacked(parcel)
    ids, known, before = list(library_in(rules).texts), [], defaultdict(list)
    if earlier and labelled_with(earlier).simulator == simulator_version():
        known = labelled_with(earlier).rule_ids
        for sample in decode_labels(earlier, known):
            before[sample.scenario].append(sample)
    new = [position for position, name in enumerate(ids) if name not in known]
    with _preparing:
        compiled = [rule for _, rule in library_in(rules).choices(new)]
    order = known + [ids[position] for position in new]
    columns = [order.index(name) for name in ids]

    samples: list[Sample] = []
    for index, scenario in scenarios.items():
        if not known:
            rng = np.random.default_rng([shard.seed, SPLITS.index(shard.split), index, 1])
            samples += label(scenario, compiled, rng)
            continue
        old = before[scenario.name]
        for kept, fresh in zip(old, label_again(scenario, old, compiled), strict=True):
            samples.append(
                fresh._replace(makespans=np.append(kept.makespans, fresh.makespans)[columns])
            )
    content = encode_labels(samples, shard.split, ids, simulator_version())
    return content, len(samples) * len(new), len(samples) * len(ids)


def release_entrants(rules: bytes, weights: bytes, best_rule: str, *top_ks: int) -> list[Entrant]:
    """A release's selector, its best single rule, and the selector with each look-ahead."""
    depths = {SELECTOR: 1, BEST_RULE: 0} | {f"{SELECTOR}, top {k}": k for k in top_ks if k > 1}
    return [(name, rules, weights, best_rule, top_k) for name, top_k in depths.items()]


def play_scenarios(parcel: Parcel, entrants: Sequence[Entrant]) -> list[Result]:
    """The entrants and the classical rules on each scenario."""
    policies: dict[str, Policy] = {}
    for name, rules, weights, best_rule, top_k in entrants:
        library = library_in(rules)
        policies[name] = (
            SelectorPolicy(library, Weights.from_bytes(weights), top_k=top_k, threads=1)
            if top_k
            else steadfast(best_rule, library.texts[best_rule])
        )
    return [row for scenario in unpacked(parcel)[1].values() for row in compare(scenario, policies)]


@lru_cache(maxsize=2)
def _origins(parcel: Parcel) -> list[Simulation]:
    return [Simulation.begin(scenario) for scenario in unpacked(parcel)[1].values()]


def roll_out_candidates(
    parcel: Parcel, chosen: Sequence[int], rules: Sequence[tuple[str, list[float]]]
) -> Records:
    """(chosen, rules) outcomes. A rule is its text and the constants to run it with."""
    with _preparing:
        origins = _origins(parcel)
    compiled = compile_rules([parse(text) for text, _ in rules])
    tuned = [
        replace(c, constants=np.array(values))
        for c, (_, values) in zip(compiled, rules, strict=True)
    ]
    return roll_out([origins[index] for index in chosen], tuned, threads=1)
