"""What a build does, and the three named sizes of it."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from evolution.settings import EvolutionSettings
from selector.settings import TrainingSettings
from sim.model.objective import ON_TIME, Objective

Profile = Literal["tiny", "quick", "paper"]
Promotion = Literal["always", "if-better"]
MAX_SEED = 2**31 - 1
# Validation scenarios on which a build meets the release that it would replace.
BUILD_TRIALS: dict[Profile, int] = {"tiny": 20, "quick": 60, "paper": 200}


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
            generations=2,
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
_QUICK_FOR_SUMS = {"generations": 4, "children_per_operator": 28, "tuning_scenarios": 6}
# A rollout of a plant or a line takes several times as long as a burst's. These builds go on from
# the rules of earlier releases, and spend most of their time on labels.
_PAPER_FOR_SUMS = {
    "library_size": 160,
    "reference_scenarios": 63,
    "generations": 1,
    "children_per_operator": 10,
    "specialists": 1,
    "tuning_iterations": 12,
    "tuning_scenarios": 8,
}
_PAPER_FOR_ON_TIME = {"library_size": 200, "generations": 2, "children_per_operator": 20}
_PAPER_LABELS_FOR_SUMS = {"train": 120, "validation": 30}


def settings_for(profile: Profile, objective: Objective) -> BuildSettings:
    """A profile's settings for an objective.

    For a sum over jobs rollouts take longer, so there are fewer generations, children and labels.
    """
    settings = PROFILES[profile]
    if not objective.is_sum or profile == "tiny":
        return settings
    changes, scenarios = _QUICK_FOR_SUMS, settings.scenarios
    if profile == "paper":
        changes = _PAPER_FOR_SUMS | (_PAPER_FOR_ON_TIME if objective is ON_TIME else {})
        scenarios = scenarios | _PAPER_LABELS_FOR_SUMS
    evolution = settings.evolution.model_copy(update=changes)
    training = settings.training.model_copy(update={"line_rule": True})
    return settings.model_copy(
        update={"evolution": evolution, "training": training, "scenarios": scenarios}
    )
