"""The release in use, and the names by which users call for rules."""

import re
from functools import lru_cache
from pathlib import Path

from rules_store.home import Home
from rules_store.releases import Release, current_folder
from sim.errors import RuleError, shown
from sim.rules.classical import CLASSICAL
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
    if name.upper() in CLASSICAL:
        return name.upper(), parse(CLASSICAL[name.upper()])
    if name.lower() == "best":
        name = release().manifest.best_rule
    if not _RULE_ID.fullmatch(name):
        rule = parse(name_or_text, other_names=[*CLASSICAL, "best"])
        return rule.id, rule
    texts = release().library.texts
    if name not in texts:
        texts = {member.id: member.text for member in release().ancestors()}
    if name not in texts:
        raise RuleError(
            f"the current release has no rule {shown(name)}. `dsevolve rules` lists them."
        )
    return name, parse(texts[name])
