"""Rules that every look-ahead tries beside a release's, so that a gap in training costs little."""

from sim.model.objective import Objective
from sim.rules.classical import NAMED_RULES
from sim.rules.workshops import WORKSHOP, WORKSHOP_RULES


def standbys_for(objective: Objective) -> dict[str, str]:
    """Their texts, by the names that `--rule` takes."""
    texts = NAMED_RULES | {WORKSHOP: WORKSHOP_RULES[objective].text}
    return {name: texts[name] for name in objective.standbys}
