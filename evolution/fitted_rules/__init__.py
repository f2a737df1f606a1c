"""First rules whose weights were fitted beforehand, each to one kind of shop or to all.

They were fitted and pruned as `scripts/fit_rule.py` does it, on hundreds of scenarios of MK01-06
and of generated shops and plants, and on nothing that is held out. A build has too few scenarios of
each kind to do as well, so it keeps them as specialists and goes on from them. Some
terms for loads were chosen among a few variants instead, on the same kinds of scenario.

Each objective has a JSON file here, in the form that `--first-rules` takes.
"""

import json
from functools import cache
from pathlib import Path

from sim.model.objective import Objective
from sim.rules.workshops import WORKSHOP_RULES


@cache
def _entries(objective: Objective) -> list[dict[str, str]]:
    idea, text = WORKSHOP_RULES[objective]
    listed = json.loads(Path(__file__).with_name(f"{objective.name}.json").read_bytes())
    return [*listed, {"persona": "chaser", "idea": idea, "text": text}]


def fitted_for(objective: Objective, persona: str) -> dict[str, str]:
    """A persona's fitted rules, by idea. The chaser also has the rule for workshops."""
    return {e["idea"]: e["text"] for e in _entries(objective) if e["persona"] == persona}


def fitted_texts(objective: Objective) -> set[str]:
    """The texts of all of an objective's fitted rules."""
    return {each["text"] for each in _entries(objective)}
