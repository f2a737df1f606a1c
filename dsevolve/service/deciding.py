"""A live shop's decisions. They are made as `dsevolve run` makes them, but for a running shop."""

import time
from itertools import islice

from dsevolve.service import guidance_rows
from dsevolve.service.advice import LAST_RESORT, compiled
from dsevolve.service.live_state import LiveState, Switch
from dsevolve.service.replies import Candidate, Decision
from dsevolve.service.shop_release import ShopRelease
from rules_store.journal import ShopRow
from selector.deciding import Carried, Decider
from selector.fingerprint import Occasion
from selector.policy import Choice, FixedRule
from sim.kernel import Simulation
from sim.model.objective import OBJECTIVES

RUNNERS_UP = 3
_STANDBY = "A general rule, which did better here than those of the library."


def decided(
    state: LiveState,
    run: Simulation,
    occasion: Occasion,
    row: ShopRow,
    releases: ShopRelease,
    carried: Carried,
    serial: int,
) -> Switch:
    """The decision for a state, by the settings of its shop's row. `run` is `constrained`."""
    objective, began, release_id = OBJECTIVES[row.objective], time.perf_counter(), None
    if row.rule:
        own = Candidate.model_validate_json(row.rule)
        ideas, policy = {own.rule: own.idea}, FixedRule({own.rule: compiled(own.text).rule})
        decider = Decider(policy, objective, budget=row.budget)
    else:
        release, ideas = releases.in_use(row, state)
        parts, release_id = (release.library, release.weights), release.manifest.id
        if state.switch and state.switch.decision.release != release_id:
            # It was another network's.
            carried = carried._replace(favourite=None, favourite_before=None)
        decider = Decider.of_release(
            *parts, release.manifest.best_rule, objective, top_k=row.top_k, budget=row.budget
        )
    choices, guidance, carried = decider.decide(
        run, occasion, carried, running=True, order_rate=state.setting.order_rate
    )
    ranked = list(islice(choices, 1 + RUNNERS_UP))

    def described(choice: Choice) -> Candidate:
        name, rule, ahead = choice
        return Candidate(
            rule=name,
            text=rule.rule.text,
            idea=ideas.get(name, _STANDBY),
            makespan=ahead and ahead.makespan,
            # A forecast holds only the open jobs, and a reply's cost is that of all.
            cost=ahead and objective.cost(state.past_costs().together_with(ahead)),
        )

    first, *others = map(described, ranked)
    decision = Decision(
        **dict(first),
        time=state.now,
        event=occasion,
        release=release_id,
        runners_up=others,
        ms=round(1000 * (time.perf_counter() - began), 3),
        searched=guidance is not None,
        objective=objective.name,
        patience=row.patience,
    )
    return Switch(serial, decision, ranked[0].rule, guidance_rows.named(state, guidance), carried)


def fallback(state: LiveState, serial: int) -> Switch:
    """The decision for the next rule, now that the one in force has failed."""
    assert state.switch is not None
    failed = state.switch.decision
    first, *others = failed.runners_up or [LAST_RESORT]
    decision = Decision(
        **dict(first),
        time=state.now,
        event="fallback",
        release=None,
        runners_up=others,
        ms=0.0,
        objective=failed.objective,
    )
    carried = state.switch.carried._replace(rule=None)
    return Switch(serial, decision, compiled(first.text), carried=carried)
