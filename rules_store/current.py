"""The release in use, and looking up its rules."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import chain
from pathlib import Path

from evolution.member import Member
from rules_store.home import Home
from rules_store.plants import plant_of
from rules_store.releases import (
    Release,
    current_folder,
    own_name,
    plants_with_release,
    shipped_folder,
)
from selector.policy import Library
from selector.weights import Weights
from sim.errors import RuleError, shown
from sim.model.objective import MAKESPAN, OBJECTIVES, Objective
from sim.model.scenario import Scenario


def release(objective: Objective = MAKESPAN, plant: str | None = None) -> Release:
    """An objective's current release, or a plant's. A release never changes, so it is read once."""
    return _opened(current_folder(Home.from_environment(), objective, plant))


@lru_cache(maxsize=4 * len(OBJECTIVES))
def _opened(folder: Path) -> Release:
    return Release.open(folder)


def with_simple_rule(objective: Objective, plant: str | None = None) -> Release:
    """The current release, or the shipped one if that names no simple rule."""
    own = release(objective, plant)
    return own if own.simple_rule else _opened(shipped_folder(objective))


def members_with(
    rule_id: str, first: Objective = MAKESPAN, plant: str | None = None
) -> dict[str, Member]:
    """The rules, by id, of the release that has some rule. Empty if none has it.

    The current releases are tried, the `first` objective's first, then the shipped ones, and then
    those of other plants. The rule's ancestors are among the rules.
    """
    objectives = dict.fromkeys([first, *OBJECTIVES.values()])
    for each in chain(
        (release(aim, key) for key in dict.fromkeys([plant, None]) for aim in objectives),
        map(_opened, map(shipped_folder, objectives)),
        (release(aim, other.key) for other, aim in plants_with_release(Home.from_environment())),
    ):
        own = {member.id: member for member in each.members() + each.archive()}
        if rule_id in own:
            return own
    return {}


@dataclass(frozen=True)
class CurrentRules:
    """The current release as a `selector.scheduling.RuleSource`. It is read when first needed.

    Attributes:
        plant: the key of the plant whose release it is, or None for the home's.
    """

    plant: str | None = None

    def selector(self, objective: Objective) -> tuple[Library, Weights]:
        """Its library, and the weights that rank it."""
        current = release(objective, self.plant)
        return current.library, current.weights

    def best_rule(self, objective: Objective) -> str:
        """The id of its best single rule."""
        return release(objective, self.plant).manifest.best_rule

    def simple_rule(self, objective: Objective) -> str:
        """The text of its rule of a few terms."""
        return with_simple_rule(objective, self.plant).simple_rule or ""

    def text_of(self, rule_id: str, objective: Objective) -> str:
        """The text of a rule in the library or archive of a current or shipped release."""
        if rule_id in (texts := release(objective, self.plant).library.texts):
            return texts[rule_id]
        if members := members_with(rule_id, objective, self.plant):
            return members[rule_id].text
        raise RuleError(
            f"the current release has no rule {shown(rule_id)}. `dsevolve rules` lists them. For a "
            "rule of another release, give its text."
        )


RULES = CurrentRules()


def rules_for(scenario: Scenario, objective: Objective, shop: str | None = None) -> CurrentRules:
    """The rules that plan a scenario, or the live shop with an id: its plant's, or the home's."""
    home = Home.from_environment()
    plant = plant_of(home, scenario, shop, objective)
    return CurrentRules(plant.key if plant and own_name(home, objective, plant.key) else None)
