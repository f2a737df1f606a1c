"""First rules whose weights were fitted beforehand, each to one kind of shop or to all.

They were fitted and pruned as `scripts/fit_rule.py` does it, on hundreds of scenarios of MK01-06
and generated shops, and on nothing that is held out. A build has too few scenarios of each kind to
do as well, so it keeps them as specialists and goes on from them.
"""

from evolution.fitted_rules import flow_time, makespan, tardiness
from sim.model.objective import FLOW_TIME, MAKESPAN, ON_TIME, TARDINESS, Objective
from sim.rules.workshops import WORKSHOP_RULES

_RULES = {MAKESPAN: makespan.RULES, TARDINESS: tardiness.RULES, FLOW_TIME: flow_time.RULES}
_RULES[ON_TIME] = tardiness.RULES


def fitted_for(objective: Objective, persona: str) -> dict[str, str]:
    """A persona's fitted rules, by idea. The chaser also has the rule for workshops."""
    idea, text = WORKSHOP_RULES[objective]
    return _RULES[objective].get(persona, {}) | ({idea: text} if persona == "chaser" else {})


def fitted_texts(objective: Objective) -> set[str]:
    """The texts of all of an objective's fitted rules."""
    personas = {*_RULES[objective], "chaser"}
    return {text for persona in personas for text in fitted_for(objective, persona).values()}
