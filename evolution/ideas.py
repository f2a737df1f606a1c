"""One true sentence about any rule: what it prefers, worked out from the rule itself.

A trait of a candidate, such as its length, moves several terminals at once. The rule is scored on
made-up candidates with and without more of each trait. The sentence names the traits that move the
score most, among those that always move it the same way.
"""

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from sim.native.records import Floats
from sim.rules.compiler import compile_rules
from sim.rules.language import Rule
from sim.rules.scores import scores_of
from sim.rules.terminals import TERMINALS, Unit

CANDIDATES, TRAITS_NAMED = 32, 3
# A trait that moves the score by less than this share of the strongest is not worth naming.
LEAST_PULL = 0.15
# Nor is a change of less than this share of all that moves a score.
LEAST_CHANGE = 0.01


class _Trait(NamedTuple):
    """`moves` lists terminals that rise with it, or with a minus sign fall, by `step` each."""

    more: str
    less: str
    moves: str
    step: float


_WORK = "work_left path_left product_work total_work later_work"
_SCARCE = "priced_work scarce_work loaded_work"
_QUEUE = "queue_work queue_length planned_queue queue_weight work_ahead"
# fmt: off
_TRAITS = (
    _Trait("long operations", "short operations", "pt min_pt mean_pt finish earliest_finish", 0.8),
    _Trait("an operation's slower machines", "an operation's faster machines", "pt finish", 0.5),
    _Trait("busy machines", "machines that are free soon", "machine_wait finish busy", 0.5),
    _Trait("the machine that the plan chose", "machines off the plan", "share -regret", 0.3),
    _Trait("machines with long queues", "machines with short queues", _QUEUE, 1.0),
    _Trait("loaded machines", "machines with little load", "load planned_load", 5.0),
    _Trait("scarce machines", "machines with time to spare", "price", 0.5),
    _Trait("flexible operations", "operations with few machines", "options", 1.0),
    _Trait("jobs with much work left", "jobs with little work left", f"{_WORK} {_SCARCE}", 4.0),
    _Trait("jobs with many steps left", "jobs with few steps left", "ops_left loaded_ops", 2.0),
    _Trait("a long next step", "a short next step", "next_pt", 0.8),
    _Trait("jobs that have waited long", "jobs that came lately", "waited age", 5.0),
    _Trait("heavy jobs", "light jobs", "weight", 1.5),
    _Trait("jobs with slack", "jobs that are due soon",
           "slack due_in inherited_due_in working_slack working_due_in", 5.0),
    _Trait("jobs bound for a starving machine", "jobs bound for a full queue",
           "next_hunger route_hunger -next_queue", 0.4),
    _Trait("changeovers", "work without a changeover", "changeover least_changeover finish", 0.5),
    _Trait("families with much work", "families with little work", "family_queue family_load", 2.0),
    _Trait("work that a closing would pause", "work that ends before a closing", "pause", 1.0),
    _Trait("work that takes a crew", "work that spares the crews", "pool_time pool_wait", 0.5),
    _Trait("full loads", "small loads", "fill load_mates", 0.3),
    _Trait("jobs that lack material", "jobs that have their material", "material_in", 3.0),
    _Trait("parts that are ahead", "the slowest part of a product", "sibling_lag", 3.0),
    _Trait("holding critical jobs up", "keeping clear of critical jobs", "displaced", 0.5),
    _Trait("machines that urgent jobs are coming to", "machines that no urgent job needs next",
           "incoming queue_urgency", 0.2),
)
# fmt: on

# In a shop whose typical operation takes 1.
_RANGES: dict[Unit, tuple[float, float]] = {
    "time": (0.5, 1.5),
    "work": (0.5, 3),
    "job work": (1, 6),
    "load": (5, 15),
    "count": (1, 4),
    "ratio": (0.3, 0.7),
    "slack": (-8, 12),
    "weight": (1, 3),
    "urgency": (0.1, 0.4),
}
_OF_THE_SHOP = {
    "typical_pt": 1.0,
    "typical_weight": 2.0,
    "max_work_left": 10.0,
    "max_load": 20.0,
    "max_planned_load": 20.0,
}
# Mostly a candidate is near its operation's best, and needs no changeover.
_USUALLY_NONE = (
    *("changeover", "least_changeover", "pause", "pool_time", "pool_wait"),
    *("displaced", "comes_in", "material_in"),
)


@cache
def _candidates() -> Mapping[str, Floats]:
    """Each terminal's (1 + traits) * CANDIDATES values: plain ones, then with each trait raised."""
    rng, values = np.random.default_rng(0), {}
    for name, terminal in TERMINALS.items():
        plain = rng.uniform(*_RANGES[terminal.unit], CANDIDATES) * (name not in _USUALLY_NONE)
        values[name] = np.tile(plain, (1 + len(_TRAITS), 1))
    values["min_pt"], values["earliest_finish"] = 0.9 * values["pt"], 0.9 * values["finish"]
    for row, trait in enumerate(_TRAITS, start=1):
        for name in trait.moves.split():
            values[name.lstrip("-")][row] += -trait.step if name[0] == "-" else trait.step
    values |= {name: np.full_like(values[name], value) for name, value in _OF_THE_SHOP.items()}
    return {name: each.ravel() for name, each in values.items()}


def _pulls(rule: Rule) -> dict[str, float]:
    """How strongly a rule prefers each thing that it always does."""
    (compiled,) = compile_rules([rule])
    plain, *raised = scores_of(compiled, _candidates()).reshape(-1, CANDIDATES)
    pulls = {}
    for trait, scores in zip(_TRAITS, raised, strict=True):
        with np.errstate(invalid="ignore", over="ignore"):
            changes = scores - plain
            if np.isfinite(changes).all() and (changes < 0).any() != (changes > 0).any():
                pulls[trait.more if changes.sum() < 0 else trait.less] = abs(changes.mean())
    return pulls


def change_of(before: Rule, after: Rule) -> str:
    """What a rule cares more for than another, and less, beside its other preferences."""
    old, new = (
        {wish: pull / sum(pulls.values()) for wish, pull in pulls.items()}
        for pulls in map(_pulls, (before, after))
    )
    changes = {wish: new.get(wish, 0.0) - old.get(wish, 0.0) for wish in old | new}
    if not changes or max(changes.values()) < LEAST_CHANGE:
        return "It weighs the same things as before, a little differently."
    more, less = (pick(changes, key=changes.__getitem__) for pick in (max, min))
    return f"It puts more weight than before on {more}, and less on {less}."


def idea_of(rule: Rule) -> str:
    """What a rule prefers most, such as "Prefers heavy jobs and short operations."."""
    pulls = _pulls(rule)
    strongest = sorted(pulls, key=pulls.__getitem__, reverse=True)[:TRAITS_NAMED]
    named = [wish for wish in strongest if pulls[wish] >= LEAST_PULL * pulls[strongest[0]]]
    if not named:
        return "Has no preference that holds throughout."
    *others, last = named
    return f"Prefers {', '.join(others)}{',' * (len(others) > 1)}{' and ' * bool(others)}{last}."
