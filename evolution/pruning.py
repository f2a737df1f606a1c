"""Dropping the terms of a rule that do not pay for the room that they take."""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from evolution.briefs import brief_for
from evolution.evaluator import Evaluator
from evolution.terms import Terms, join, split
from sim.errors import RuleError
from sim.rules.compiler import compile_rules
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
        while len(terms) > 1:
            alone = _fitness([_without(terms, [body]) for body in terms], evaluator, pool)
            spare = [list(terms)[index] for index in np.argsort(alone, kind="stable")]
            fewest = int(most_terms is not None and len(terms) > most_terms)
            counts = np.arange(fewest, max(1, int(MOST_DROPPED_AT_ONCE * len(terms))) + 1)
            shorter = [_without(terms, spare[:count]) for count in counts]
            best = int(np.argmin(_fitness(shorter, evaluator, pool) - price * counts))
            terms, rule = shorter[best], parse(join(shorter[best])) if counts[best] else rule
            if counts[best] < counts[-1] and len(terms) <= (most_terms or len(terms)):
                break
    except RuleError:  # With its named values written out, the rule is past a limit.
        pass
    return rule


def _without(terms: Terms, dropped: Collection[str]) -> Terms:
    return {body: weight for body, weight in terms.items() if body not in dropped}


def _fitness(
    rules: list[Terms], evaluator: Evaluator, pool: NDArray[np.int64]
) -> NDArray[np.float64]:
    return evaluator.fitness_on(pool, compile_rules([parse(join(terms)) for terms in rules]))
