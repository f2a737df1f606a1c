"""Fitting one rule to one plant: its constants, and which further terms are worth having.

Two like rules differ by a tenth on one run through luck alone, and by far less on average. So each
pair of mirrored samples gets a run of its own, and thousands of pairs make up the slope.
"""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from evolution.terms import Terms, join, split, terminals_in, weight_positions
from sim.errors import RuleError
from sim.kernel import Simulation
from sim.model.objective import Objective
from sim.native.records import Floats
from sim.planning.effort import COUNTED_LANES, Effort
from sim.planning.trials import Plan, keys_on, run_out
from sim.rules.compiler import CompiledRule, compile_rules
from sim.rules.language import Rule, parse, with_constants
from sim.rules.terminals import ON_DEMAND

# How far samples lie from the centre, in proportion to each constant, and the share of that which
# the first step takes. Steps shrink to nothing.
SPREAD, FIRST_STEP, MOMENTUM = 0.27, 0.31, 0.7
PAIRS_A_STEP, FEWEST_STEPS = 10, 2
# Where steps take more counted work than this each, there are fewer.
MOST_SECONDS_A_STEP = 1.0
# A pair's difference is a share of its own costs and of a typical run's, and counts up to so much.
TYPICAL_SHARE, LARGEST_DIFFERENCE = 0.3, 0.3
# A constant this large is a switch, such as the score that makes a load wait, and stays.
LARGEST_FITTED = 1e4
# Part of the way, a term is dropped if it weighs less than this share of the median term.
DROPPED_AFTER, LIGHT = 0.65, 0.35
# The fluid plan takes most of a rollout's time. It stays only if it gains so much on so many runs.
WORTH_OF_THE_PLAN, TRIED_ON = 0.04, 12
_LIKE_WORK_LEFT = re.compile(r"\b(?:loaded|priced|scarce|later)_work\b")

# What a rule is offered, most useful first. Each starts with next to no weight.
OFFERED = (
    "* changeover / typical_pt * load / max_load",
    "* (pt - min_pt) / typical_pt * load / max_load",
    "* pt / typical_pt * load / max_load",
    "* fill",
    "* log2(load_mates)",
    "* family_queue / (family_queue + typical_pt)",
    "* (working_slack < 0) * log2(1 + product_work / typical_pt)",
    "* (working_slack < 0) * log2(weight / typical_weight)",
    "* (pt - min_pt) / typical_pt",
    "* log2(options)",
    "* log2(1 + queue_weight / weight)",
    "* pool_time / typical_pt * pool_load / (pool_load + max_load)",
    "* joining * (1 - fill)",
    "* pause / (pause + typical_pt)",
    "* log2(ops_left)",
    "* next_pt / (next_pt + typical_pt)",
    "* machine_wait / (machine_wait + typical_pt)",
    "* material_in / (material_in + work_left)",
)


@dataclass(frozen=True)
class Fitting:
    """Some runs of a twin to fit on. Work is counted, so the result is the same anywhere."""

    origins: Sequence[Simulation]
    objective: Objective
    rng: np.random.Generator
    goes_on: bool = False  # From an earlier fit to the plant, which long steps would undo.

    def fitted(self, rule: Rule, steps: int, terminals: Collection[str] = ()) -> Rule:
        """The rule after at most so many steps. It may gain terms that read `terminals` alone."""
        rule = self._without_the_plan(rule) if terminals else rule
        weight = _median_weight(split(rule.text))
        rule = _with_offered(_tidied(rule), terminals, 0.01 * weight)
        effort = Effort(0)
        costs = self._costs(compile_rules([rule]), effort)
        each = COUNTED_LANES * effort.spent / costs.size
        affordable = steps * min(1.0, MOST_SECONDS_A_STEP / (2 * PAIRS_A_STEP * each))
        sizes = (
            FIRST_STEP
            / (1 + self.goes_on)
            * np.linspace(1, 0, max(FEWEST_STEPS, round(affordable)), endpoint=False)
        )
        typical, turn = float(np.median(costs)), round(DROPPED_AFTER * len(sizes))
        rule = _tidied(self._descended(rule, sizes[:turn], typical, weight), LIGHT * weight)
        return _tidied(self._descended(rule, sizes[turn:], typical, weight))

    def by_cost(self, rule: Rule) -> list[Simulation]:
        """The runs, from the one that costs least under a rule."""
        plans = [Plan(each) for each in compile_rules([rule])]
        costs = keys_on(self.origins, plans, self.objective, Effort(0))[0, :, 0]
        return [self.origins[index] for index in np.argsort(costs, kind="stable")]

    def _costs(self, rules: Sequence[CompiledRule], effort: Effort) -> Floats:
        """(rules, runs) on the first few."""
        plans = [Plan(rule) for rule in rules]
        return keys_on(self.origins[:TRIED_ON], plans, self.objective, effort)[:, :, 0]

    def _without_the_plan(self, rule: Rule) -> Rule:
        planned = set(ON_DEMAND["fluid plan"])
        if planned.isdisjoint(rule.terminals):
            return rule
        terms = split(_LIKE_WORK_LEFT.sub("work_left", rule.text))
        quick = _rule_of({b: w for b, w in terms.items() if planned.isdisjoint(terminals_in(b))})
        if quick is None:
            return rule
        own, without = self._costs(compile_rules([rule, quick]), Effort(0)).sum(axis=1)
        return quick if without <= (1 + WORTH_OF_THE_PLAN) * own else rule

    def _descended(self, rule: Rule, sizes: Floats, typical: float, weight: float) -> Rule:
        """A term's weight moves at least as freely as one of the median `weight`."""
        centre, (compiled,) = np.array(rule.constants), compile_rules([rule])
        # A 0 is a floor, such as that of `max(0, slack)`.
        movable, least = (centre != 0) & (np.abs(centre) < LARGEST_FITTED), np.zeros(len(centre))
        if _rule_of(split(rule.text)) == rule:
            least[list(weight_positions(rule).values())] = weight
        velocity = np.zeros(len(centre))
        for size in sizes if movable.any() else ():
            spread = SPREAD * np.maximum(np.abs(centre), least) * movable
            moves = self.rng.normal(size=(PAIRS_A_STEP, len(centre))).round(6)
            runs = self.rng.integers(len(self.origins), size=PAIRS_A_STEP)
            trials = [
                partial(self._cost, replace(compiled, constants=centre + sign * spread * move), run)
                for sign in (1, -1)
                for move, run in zip(moves, runs, strict=True)
            ]
            up, down = np.reshape(Effort(0).side_by_side(trials), (2, -1))
            with np.errstate(invalid="ignore"):  # A pair that failed or cost nothing says nothing.
                shares = np.nan_to_num((up - down) / ((up + down) / 2 + TYPICAL_SHARE * typical))
            slope = (shares.clip(-LARGEST_DIFFERENCE, LARGEST_DIFFERENCE)[:, None] * moves).sum(0)
            velocity += (1 - MOMENTUM) * (slope / (np.sqrt(np.mean(slope**2)) or 1.0) - velocity)
            centre = centre - size * spread * velocity
        return parse(with_constants(rule, centre.tolist()))

    def _cost(self, rule: CompiledRule, run: int, _effort: Effort) -> float:
        end = run_out(self.origins[run], Plan(rule))
        return self.objective.cost(end.costs) if end else np.nan


def _rule_of(terms: Terms) -> Rule | None:
    """None if there are no terms, or too many for a rule."""
    with suppress(RuleError):
        return parse(join(terms)) if terms else None
    return None


def _median_weight(terms: Terms) -> float:
    return float(np.median([abs(w) for w in terms.values() if abs(w) < LARGEST_FITTED] or [1.0]))


def _tidied(rule: Rule, least: float = 0.0) -> Rule:
    """As a plain sum of the terms that weigh at least so much, if it can be written as one."""
    return _rule_of({body: w for body, w in split(rule.text).items() if abs(w) >= least}) or rule


def _with_offered(rule: Rule, terminals: Collection[str], weight: float) -> Rule:
    """With as many of the `OFFERED` terms as fit."""
    if not (terms := split(rule.text)):
        return rule
    for body in OFFERED:
        if "product_work" not in terminals:
            body = body.replace("product_work", "work_left")
        is_new = body not in terms and set(terminals_in(body)) <= set(terminals)
        if is_new and (longer := _rule_of(terms | {body: weight})):
            rule, terms = longer, terms | {body: weight}
    return rule
