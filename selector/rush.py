"""Keeping a rush order on time.

Evolved rules hold a job back until its slack is nearly spent, since on average that costs least.
In a crowded shop a rush order then often just misses its date. Putting it first sooner costs next
to nothing in total, so the selector adds that to whichever rule it picks.
"""

from sim.errors import RuleError
from sim.rules.language import Rule, parse

# A job that is far heavier than the other ready ones, and due within twice the work that it has
# left. Once its date has passed it is left to the rule.
RUSH_TERM = "1e6 * (weight >= 3 * typical_weight and abs(slack) < work_left)"
# For a rule that waits for coming jobs. Machines would otherwise stand idle for any rush order,
# whatever that costs.
_ONLY_IF_READY = " * (comes_in == 0)"


def with_rush_term(text: str) -> Rule:
    """A rule that puts rush orders first. One with no room left for the term stays as it is."""
    rule = parse(text)
    *named_values, score = rule.text.splitlines()
    term = RUSH_TERM + (_ONLY_IF_READY if "comes_in" in rule.terminals else "")
    try:
        return parse("\n".join([*named_values, f"({score}) - {term}"]))
    except RuleError:
        return rule
