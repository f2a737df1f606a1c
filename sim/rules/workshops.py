"""Each objective's rule for shops with assemblies or pools, which users name as `workshop`.

Their weights were fitted by mirrored samples, on generated workshops and on MK01-06 made into such.
Searches start from them, and a selector that was never trained on such shops falls back on them.
The rules are in `workshops.json`.
"""

import json
from pathlib import Path
from typing import NamedTuple

from sim.model.objective import OBJECTIVES

WORKSHOP = "workshop"


class WorkshopRule(NamedTuple):
    """A rule's text, and its idea in one sentence."""

    idea: str
    text: str


WORKSHOP_RULES = {
    OBJECTIVES[name]: WorkshopRule(entry["idea"], entry["text"])
    for entry in json.loads(Path(__file__).with_suffix(".json").read_bytes())
    for name in entry["objectives"]
}
