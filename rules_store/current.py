"""The release in use, and looking up its rules."""

from functools import lru_cache
from pathlib import Path

from evolution.member import Member
from rules_store import ever_shipped
from rules_store.home import Home
from rules_store.releases import Release, current_folder
from selector.policy import Library
from selector.weights import Weights
from sim.errors import RuleError, shown


def release() -> Release:
    """The current release. A release never changes, so it is read once."""
    return _opened(current_folder(Home.from_environment()))


@lru_cache(maxsize=2)
def _opened(folder: Path) -> Release:
    return Release.open(folder)


def members_with(rule_id: str) -> dict[str, Member]:
    """The rules, by id, of the release that has some rule. Empty if none has it.

    That is the current release, or else one that was shipped in this or an earlier version. The
    rule's ancestors are among them.
    """
    own = {member.id: member for member in release().members() + release().archive()}
    return own if rule_id in own else ever_shipped.members_with(rule_id)


class CurrentRules:
    """The current release as a `selector.scheduling.RuleSource`. It is read when first needed."""

    def selector(self) -> tuple[Library, Weights]:
        """Its library, and the weights that rank it."""
        current = release()
        return current.library, current.weights

    def best_rule(self) -> str:
        """The id of its best single rule."""
        return release().manifest.best_rule

    def text_of(self, rule_id: str) -> str:
        """The text of a rule in its library or archive, or in any release ever shipped."""
        if rule_id in (texts := release().library.texts):
            return texts[rule_id]
        if members := members_with(rule_id):
            return members[rule_id].text
        raise RuleError(
            f"the current release has no rule {shown(rule_id)}. `dsevolve rules` lists them."
        )


RULES = CurrentRules()
