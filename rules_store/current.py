"""The release in use, and looking up its rules."""

from functools import lru_cache
from itertools import chain
from pathlib import Path

from evolution.member import Member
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

    The current releases are tried, the `first` objective's first, and then the shipped ones. The
    rule's ancestors are among the rules.
    """
    objectives = dict.fromkeys([first, *OBJECTIVES.values()])
    for each in chain(map(release, objectives), map(_opened, map(shipped_folder, objectives))):
        own = {member.id: member for member in each.members() + each.archive()}
        if rule_id in own:
            return own
    return {}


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
        """The text of a rule in the library or archive of a current or shipped release."""
        if rule_id in (texts := release(objective).library.texts):
            return texts[rule_id]
        if members := members_with(rule_id, objective):
            return members[rule_id].text
        raise RuleError(
            f"the current release has no rule {shown(rule_id)}. `dsevolve rules` lists them. For a "
            "rule of another release, give its text."
        )


RULES = CurrentRules()
