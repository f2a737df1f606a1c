"""What a build does, and the named sizes of it."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from evolution.settings import EvolutionSettings
from selector.settings import TrainingSettings
from sim.model.objective import FLOW_TIME, ON_TIME, Objective

Profile = Literal["tiny", "quick", "paper"]
# `ship` is a smaller `paper`, for builds that go on from the rules of earlier releases.
BuildProfile = Literal["tiny", "quick", "paper", "ship"]
Promotion = Literal["always", "if-better"]
MAX_SEED = 2**31 - 1
# Validation scenarios on which a build meets the release that it would replace.
BUILD_TRIALS: dict[BuildProfile, int] = {"tiny": 20, "quick": 60, "paper": 200, "ship": 200}


class BuildSettings(BaseModel):
    """`scenarios` is the size of each split. A shard is the unit of caching and of retry."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    evolution: EvolutionSettings
    training: TrainingSettings = TrainingSettings()
    scenarios: dict[str, int]
    shard_size: int = Field(ge=1)


PROFILES: dict[Profile, BuildSettings] = {
    "tiny": BuildSettings(
        evolution=EvolutionSettings(
            library_size=24,
            reference_scenarios=6,
            seeds_per_persona=4,
            generations=2,
            children_per_operator=4,
            tuning_iterations=2,
            tuning_scenarios=3,
            kin=1,
        ),
        training=TrainingSettings(epochs=10),
        scenarios={"train": 6, "validation": 3, "test": 4, "generalisation": 2},
        shard_size=3,
    ),
    "quick": BuildSettings(
        evolution=EvolutionSettings(
            reference_scenarios=48,
            seeds_per_persona=10,
            generations=6,
            children_per_operator=32,
            tuning_iterations=12,
            tuning_scenarios=12,
            kin=4,
        ),
        scenarios={"train": 42, "validation": 12, "test": 24, "generalisation": 30},
        shard_size=3,
    ),
    "paper": BuildSettings(
        evolution=EvolutionSettings(
            reference_scenarios=240,
            seeds_per_persona=10,
            generations=6,
            children_per_operator=32,
            tuning_iterations=24,
            tuning_scenarios=18,
            specialists=2,
            kin=6,
        ),
        scenarios={"train": 425, "validation": 75, "test": 320, "generalisation": 400},
        shard_size=10,
    ),
}
_MOST_LABELLED = {"train": 180, "validation": 40}
# Good rules for flow time differ little, so its largest build is smaller still.
_MOST_LABELLED_FOR_FLOW_TIME = {"train": 100, "validation": 30}
_PAPER_FOR_FLOW_TIME = {"generations": 3, "children_per_operator": 28, "tuning_iterations": 20}
# So is that for due dates, since a rollout of a plant takes several times as long as a burst's.
_MOST_LABELLED_FOR_DUE_DATES = {"train": 100, "validation": 20}
_PAPER_FOR_DUE_DATES = {
    "reference_scenarios": 90,
    "specialists": 2,
    "tuning_iterations": 12,
    "tuning_scenarios": 8,
}
_FOR_SUMS_OVER_JOBS: dict[Profile, dict[str, int]] = {
    "tiny": {},
    "quick": {"generations": 4, "children_per_operator": 28, "tuning_scenarios": 6},
    "paper": {
        "generations": 5,
        "children_per_operator": 20,
        "specialists": 3,
        "tuning_scenarios": 10,
    },
}
_SHIP_FOR_SUMS = {
    "library_size": 160,
    "reference_scenarios": 63,
    "generations": 1,
    "children_per_operator": 10,
    "specialists": 1,
    "tuning_iterations": 12,
    "tuning_scenarios": 8,
}
_SHIP_FOR_ON_TIME = {"library_size": 200, "generations": 2, "children_per_operator": 20}
_SHIP_LABELS_FOR_SUMS = {"train": 120, "validation": 30}


def _for_shipping(objective: Objective) -> BuildSettings:
    settings, changes = PROFILES["paper"], {"generations": 2}
    if objective.is_sum:
        changes = _SHIP_FOR_SUMS | (_SHIP_FOR_ON_TIME if objective is ON_TIME else {})
        scenarios = settings.scenarios | _SHIP_LABELS_FOR_SUMS
        training = TrainingSettings(line_rule=True)
        settings = settings.model_copy(update={"scenarios": scenarios, "training": training})
    return settings.model_copy(update={"evolution": settings.evolution.model_copy(update=changes)})


def settings_for(profile: BuildProfile, objective: Objective) -> BuildSettings:
    """A profile's settings for an objective.

    For a sum over jobs, rollouts take longer and shops differ more in what suits them. So there are
    fewer generations, children and labels, and more rules are tuned for niches.
    """
    if profile == "ship":
        return _for_shipping(objective)
    settings = PROFILES[profile]
    if not objective.is_sum:
        return settings
    changes, labelled = _FOR_SUMS_OVER_JOBS[profile], _MOST_LABELLED
    if objective is FLOW_TIME and profile == "paper":
        changes, labelled = changes | _PAPER_FOR_FLOW_TIME, _MOST_LABELLED_FOR_FLOW_TIME
    elif objective.reads_due_dates and profile == "paper":
        changes, labelled = changes | _PAPER_FOR_DUE_DATES, _MOST_LABELLED_FOR_DUE_DATES
    evolution = settings.evolution.model_copy(update=changes)
    scenarios = settings.scenarios | {
        split: min(most, settings.scenarios[split]) for split, most in labelled.items()
    }
    return settings.model_copy(update={"evolution": evolution, "scenarios": scenarios})
