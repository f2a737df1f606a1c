"""Scheduling with the release in use, and the names by which users call for its rules."""

import re
from functools import lru_cache
from pathlib import Path

from rules_store.home import Home
from rules_store.releases import Release, current_folder
from selector.policy import FixedRule, Policy, SelectorPolicy, play
from sim.analysis.bounds import lower_bound
from sim.calendars.closures import require_within_calendar
from sim.errors import InputError, RuleError, shown
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule
from sim.planning.acceptance import require_budget
from sim.rules.classical import BASELINES
from sim.rules.language import Rule, parse

_RULE_ID = re.compile(r"r-[0-9a-f]{4,}")


def release() -> Release:
    """The current release. A release never changes, so it is read once."""
    return _opened(current_folder(Home.from_environment()))


@lru_cache(maxsize=2)
def _opened(folder: Path) -> Release:
    return Release.open(folder)


def named_rule(name_or_text: str) -> tuple[str, Rule]:
    """A rule and what to call it, from a classical name, `best`, an id or rule text."""
    if not isinstance(name_or_text, str):
        raise RuleError(f"{shown(name_or_text)} is not a rule. Give its name or its text.")
    name = name_or_text.strip()
    if name.upper() in BASELINES:
        return name.upper(), parse(BASELINES[name.upper()])
    if name.lower() == "best":
        name = release().manifest.best_rule
    if not _RULE_ID.fullmatch(name):
        rule = parse(name_or_text, other_names=[*BASELINES, "best"])
        return rule.id, rule
    texts = release().library.texts
    if name not in texts:
        texts = {member.id: member.text for member in release().archive()}
    if name not in texts:
        raise RuleError(
            f"the current release has no rule {shown(name)}. `dsevolve rules` lists them."
        )
    return name, parse(texts[name])


def schedule(scenario: Scenario, rule: str | None, top_k: int, budget: float = 0) -> Schedule:
    """Schedule a scenario with one named rule, or with the selector."""
    require_budget(budget)
    policy: Policy
    if rule is None:
        chosen = release()
        policy = SelectorPolicy(chosen.library, chosen.weights, top_k=top_k)
    elif top_k > 1:
        raise InputError(
            "top_k chooses among the library's rules, so it cannot go with a fixed rule."
        )
    else:
        policy = FixedRule(dict([named_rule(rule)]))
    plan = play(scenario, policy, budget)
    require_within_calendar(scenario, plan.makespan)
    return plan.model_copy(update={"lower_bound": lower_bound(scenario)})
