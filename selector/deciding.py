"""One decision: a policy ranks the rules, and a look-ahead tries the first few against each other.

Effort is counted in work. A shop's first decision gets much, since all its work is new. After that
each event earns a little, and a look-ahead is paid off before the next begins. So the effort on a
long stream grows in line with its orders, and most decisions take no longer than the ranking.
"""

import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, islice
from typing import NamedTuple, Self

from selector.fingerprint import Occasion
from selector.policy import Choice, FixedRule, Library, Policy, SelectorPolicy
from selector.weights import Weights
from sim.kernel import Futures, Guidance, Simulation
from sim.model.objective import Objective
from sim.planning.effort import Effort, checked_budget
from sim.planning.look_ahead import look_ahead
from sim.planning.search import load_searches
from sim.planning.trials import Plan
from sim.rules.standbys import standbys_for

# How many of the network's favourites are tried.
FAVOURITES = 4
# The seconds of work for the first look-ahead, and for each later one.
FIRST_SECONDS, LATER_SECONDS = 1.0, 0.1
# With fewer operations than this a search has less to find, and gets less by the square.
# A shop counts as at least so large, and as larger if it has loads, materials and the like.
FULL_SEARCH_FROM, SMALLEST_SHOP, SMALLEST_WITH_TRAITS = 200, 15, 50
# The seconds that an event earns for each new operation, and its least and its most.
EARNED, LEAST_EARNED, MOST_EARNED = 8e-4, 2e-3, 0.025
# An order is small if it is less than this share of all that a shop has been given. The network's
# favourite then stands, until such orders have brought a share of the unstarted operations, and at
# least so many.
SMALL_ORDER, RENEWED_SHARE, RENEWED_OPERATIONS = 0.05, 0.5, 150


class Carried(NamedTuple):
    """What a decision hands on to the next.

    Attributes:
        operations: how many the shop had been given until then.
        debt: the seconds of looking ahead that events have yet to earn.
        rule: the name of the one that was put in force.
        is_proven: whether that rule, with its offsets, won a look-ahead on sampled futures.
        favourite: the rule that the network last ranked first.
        ranked_at: how many operations the shop had been given by then.
        time: that of the decision. A live shop decides again at each further event of an instant,
            and then goes by the last three, which are as they were before that instant.
    """

    operations: int = 0
    debt: float = 0.0
    rule: str | None = None
    is_proven: bool = False
    favourite: str | None = None
    ranked_at: int = 0
    time: float | None = None
    operations_before: int = 0
    favourite_before: str | None = None
    ranked_before: int = 0


class Ruling(NamedTuple):
    """Rules, best first, and the guidance for the first. The others take over if it fails."""

    choices: Iterator[Choice]
    guidance: Guidance | None
    carried: Carried


@dataclass(frozen=True)
class Decider:
    """How decisions are made. As it stands, that is by a policy's first rule.

    Attributes:
        library: has the policy's rules. With it, decisions look ahead and search.
        rivals: rules by name that every look-ahead tries, whatever the policy ranks first.
        budget: the seconds by the clock that every decision gets, in place of counted effort.
    """

    policy: Policy
    objective: Objective
    library: Library | None = None
    rivals: Mapping[str, str] = field(default_factory=dict)
    budget: float = 0

    def __post_init__(self) -> None:
        if checked_budget(self.budget):
            load_searches()

    @classmethod
    def of_release(
        cls,
        library: Library,
        weights: Weights,
        best_rule: str,
        objective: Objective,
        *,
        top_k: int | None = None,
        budget: float = 0,
    ) -> Self:
        """The default, or with `top_k` the paper's method."""
        policy = SelectorPolicy(library, weights, objective, top_k=top_k or 1)
        if top_k:
            return cls(policy, objective, budget=budget)
        rivals = {best_rule: library.texts[best_rule]} | standbys_for(objective)
        return cls(policy, objective, library, rivals, budget)

    def decide(
        self,
        run: Simulation,
        occasion: Occasion,
        carried: Carried,
        *,
        running: bool = False,
        order_rate: float | None = None,
    ) -> Ruling:
        """What a run is to follow from now on. Only its past and its forecast are looked at.

        Args:
            running: as for `Futures`, like `order_rate`.
        """
        looks_ahead = self.library or self.budget
        if isinstance(self.policy, FixedRule) and not looks_ahead:  # It needs no forecast.
            return Ruling(iter(self.policy.choices), None, carried)
        began, forecast_of = time.perf_counter(), cache(run.forecast)
        operations = run.started_operations + run.unstarted_operations
        ranking, ranked = self._ranking(run, forecast_of, occasion, carried)
        if not looks_ahead or not run.unstarted_operations:
            counted = carried.operations if looks_ahead else operations
            return Ruling(
                ranking, None, ranked._replace(operations=counted, rule=None, is_proven=False)
            )
        earned = min(MOST_EARNED, max(LEAST_EARNED, EARNED * (operations - carried.operations)))
        debt, in_force = max(0.0, carried.debt - earned), self._in_force(carried)
        is_held = in_force is not None and carried.is_proven
        ranked = ranked._replace(operations=operations, debt=debt)
        if debt and not self.budget:
            if in_force and is_held:
                return Ruling(_led_by(in_force, ranking), run.offsets(), ranked)
            return Ruling(ranking, None, ranked._replace(rule=None, is_proven=False))

        forecast = forecast_of()
        # The last end of a shop that keeps getting orders says nothing of the work in hand.
        futures = Futures(
            run,
            running=running,
            order_rate=order_rate if self.objective.is_sum else 0,
            forecast=forecast,
        )
        # Such a rule has won on long runs, which a few short futures cannot overrule.
        is_settled = (
            isinstance(self.policy, SelectorPolicy)
            and futures.expects_orders
            and self.policy.is_sure(forecast)
        )
        first = list(islice(ranking, FAVOURITES if self.library and not is_settled else 1))
        rivals = Library(self.rivals).named([] if is_settled else list(self.rivals))
        choices = {each.name: each for each in (*first, *rivals)}
        if is_settled and in_force and in_force.name not in choices:
            in_force, is_held = None, False
        entrants = [(name, Plan(choice.rule)) for name, choice in choices.items()]
        if in_force:
            own = in_force.name, Plan(in_force.rule, run.offsets())
            entrants = [own, *entrants] if is_held else [*entrants, own]
            if not own[1].guidance:
                entrants = list(dict(entrants).items())
            choices[in_force.name] = in_force

        effort, most_search = self._effort(forecast, began, is_first=not carried.operations)
        plans = [plan for _, plan in entrants]
        verdict = look_ahead(futures, plans, self.objective, effort, most_search=most_search)
        if not carried.operations:
            # A plan for a future without surprises is looked at again after the first.
            debt = 0.0 if futures.are_certain else min(effort.spent, LATER_SECONDS)
        elif not self.budget:
            debt = effort.spent
        chosen = choices[entrants[verdict.position][0]]
        is_proven = verdict.is_proven or (is_held and verdict.position == 0)
        handed_on = ranked._replace(debt=debt, rule=chosen.name, is_proven=is_proven)
        return Ruling(_led_by(chosen, chain(first, ranking)), verdict.guidance, handed_on)

    def _ranking(
        self,
        run: Simulation,
        forecast_of: Callable[[], Simulation],
        occasion: Occasion,
        carried: Carried,
    ) -> tuple[Iterator[Choice], Carried]:
        """The policy's rules, and what is carried of that. All but the first are ranked on need."""

        def afresh() -> Iterator[Choice]:
            yield from self.policy.rank(forecast_of(), occasion)

        if not isinstance(self.policy, SelectorPolicy) or self.policy.top_k > 1:
            return afresh(), carried
        library, work = self.policy.library, run.unstarted_operations
        operations = run.started_operations + work
        if carried.time != run.now:
            carried = carried._replace(
                time=run.now,
                operations_before=carried.operations,
                favourite_before=carried.favourite,
                ranked_before=carried.ranked_at,
            )
        favourite, ranked_at = carried.favourite_before, carried.ranked_before
        if (
            occasion == "order"
            and favourite in library.texts
            and operations - carried.operations_before < SMALL_ORDER * operations
            and operations - ranked_at < max(RENEWED_SHARE * work, RENEWED_OPERATIONS)
        ):
            standing = carried._replace(favourite=favourite, ranked_at=ranked_at)
            return _led_by(library.named([favourite])[0], afresh()), standing
        first = next(ranking := afresh())
        return chain([first], ranking), carried._replace(favourite=first.name, ranked_at=operations)

    def _in_force(self, carried: Carried) -> Choice | None:
        """The rule of the last look-ahead, unless a new release is without it."""
        for library in self.library, Library(self.rivals):
            if library and carried.rule in library.texts:
                return library.named([carried.rule])[0]
        return None

    def _effort(
        self, forecast: Simulation, began: float, *, is_first: bool
    ) -> tuple[Effort, float]:
        """That of a look-ahead, and the most of it for the search."""
        if self.budget:
            return Effort(began + self.budget - time.perf_counter(), by_the_clock=True), self.budget
        seconds = FIRST_SECONDS if is_first else LATER_SECONDS
        smallest = SMALLEST_WITH_TRAITS if forecast.has_traits else SMALLEST_SHOP
        size = max(smallest, forecast.unstarted_operations) / FULL_SEARCH_FROM
        return Effort(seconds), seconds * size**2


def _led_by(leader: Choice, ranking: Iterator[Choice]) -> Iterator[Choice]:
    return chain([leader], (choice for choice in ranking if choice.name != leader.name))
