"""Dropping the terms of a rule that do not pay for the room that they take."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from evolution.briefs import brief_for
from evolution.evaluator import Evaluator
from evolution.terms import Terms, join, split, weight_positions
from sim.errors import RuleError
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule, parse

# Terms can stand in for each other, so a round drops only this share of them before all are
# weighed again.
MOST_DROPPED_AT_ONCE = 1 / 3


def pruned(
    rule: Rule, evaluator: Evaluator, pool: NDArray[np.int64], *, most_terms: int | None = None
) -> Rule:
    """The rule without the terms that gain less than the objective's `term_price` in fitness.

    Args:
        pool: the positions of the reference scenarios to judge by.
        most_terms: drop the least useful terms until so few are left, whatever that costs.
    """
    terms, price = split(rule.text), brief_for(evaluator.objective).term_price
    try:
        only = _Subsets(terms)
    except RuleError:  # With its named values written out, the rule is past a limit.
        return rule
    kept = list(terms)
    while len(kept) > 1:
        alone = evaluator.fitness_on(pool, [only({*kept} - {body}) for body in kept])
        spare = [kept[index] for index in np.argsort(alone, kind="stable")]
        fewest = int(most_terms is not None and len(kept) > most_terms)
        counts = np.arange(fewest, max(1, int(MOST_DROPPED_AT_ONCE * len(kept))) + 1)
        fitness = evaluator.fitness_on(pool, [only(spare[count:]) for count in counts])
        count = counts[np.argmin(fitness - price * counts)]
        kept = [body for body in kept if body not in spare[:count]]
        if count < counts[-1] and len(kept) <= (most_terms or len(kept)):
            break
    return rule if len(kept) == len(terms) else parse(join({body: terms[body] for body in kept}))


class _Subsets:
    """A rule with only some of its terms. The others' weights are 0, which needs no compiling."""

    def __init__(self, terms: Terms) -> None:
        (self.whole,) = compile_rules([parse(join(terms))])
        self.weight_at = weight_positions(self.whole.rule)

    def __call__(self, kept: Collection[str]) -> CompiledRule:
        constants = self.whole.constants.copy()
        constants[[at for body, at in self.weight_at.items() if body not in kept]] = 0.0
        return replace(self.whole, constants=constants)
