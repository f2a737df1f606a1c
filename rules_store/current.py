"""The release in use, and looking up its rules."""

from functools import lru_cache
from pathlib import Path

from evolution.member import Member
from rules_store import ever_shipped
from rules_store.home import Home
from rules_store.releases import Release, current_folder, shipped_folder
from selector.policy import Library
from selector.weights import Weights
from sim.errors import RuleError, shown
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective


def release(objective: Objective = MAKESPAN) -> Release:
    """An objective's current release. A release never changes, so it is read once."""
    return _opened(current_folder(Home.from_environment(), objective))


@lru_cache(maxsize=2 * len(OBJECTIVES))
def _opened(folder: Path) -> Release:
    return Release.open(folder)


def with_simple_rule(objective: Objective) -> Release:
    """The current release, or the shipped one if that names no simple rule."""
    own = release(objective)
    return own if own.simple_rule else _opened(shipped_folder(objective))


def members_with(rule_id: str, first: Objective = MAKESPAN) -> dict[str, Member]:
    """The rules, by id, of the release that has some rule. Empty if none has it.

    That is a current release, of which the `first` objective's is tried first, or else one that
    was shipped in this or an earlier version. The rule's ancestors are among them.
    """
    for current in map(release, dict.fromkeys([first, *OBJECTIVES.values()])):
        own = {member.id: member for member in current.members() + current.archive()}
        if rule_id in own:
            return own
    return ever_shipped.members_with(rule_id)


class CurrentRules:
    """The current release as a `selector.scheduling.RuleSource`. It is read when first needed."""

    def selector(self, objective: Objective) -> tuple[Library, Weights]:
        """Its library, and the weights that rank it."""
        current = release(objective)
        return current.library, current.weights

    def best_rule(self, objective: Objective) -> str:
        """The id of its best single rule."""
        return release(objective).manifest.best_rule

    def simple_rule(self, objective: Objective) -> str:
        """The text of its rule of a few terms."""
        return with_simple_rule(objective).simple_rule or ""

    def text_of(self, rule_id: str, objective: Objective) -> str:
        """The text of a rule in its library or archive, or in any release ever shipped."""
        if rule_id in (texts := release(objective).library.texts):
            return texts[rule_id]
        if members := members_with(rule_id, objective):
            return members[rule_id].text
        raise RuleError(
            f"the current release has no rule {shown(rule_id)}. `dsevolve rules` lists them."
        )


RULES = CurrentRules()
