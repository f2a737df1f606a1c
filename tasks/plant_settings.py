"""How much work goes into learning a plant from its twin."""

from pydantic import Field

from evolution.settings import EvolutionSettings
from selector.settings import TrainingSettings
from tasks.settings import BuildProfile, BuildSettings


class PlantSettings(BuildSettings):
    """`scenarios` and `trials` are runs of the twin."""

    training: TrainingSettings = TrainingSettings(must_gain=True)
    first_rules: int = Field(ge=1, description="Taken over from the release in use.")
    fitting_runs: int = Field(ge=3, description="The runs that a rule is fitted on.")
    fitting_steps: int = Field(ge=1, description="For the best rule.")
    specialist_steps: int = Field(ge=0, description="For the calmest runs, and the hardest.")
    futures: int = Field(ge=1, description="That each label is a mean over.")
    trials: int = Field(ge=2, description="On which the gate plays.")
    replays: int = Field(ge=1, description="Of the real weeks, by the gate.")

    @property
    def goes_on(self) -> bool:
        """Whether they are `for_a_night`."""
        return not self.evolution.seeds_per_persona

    def for_a_night(self, generations: int) -> "PlantSettings":
        """A refresh goes on from the last night's rules, so it asks for no first ones."""
        evolution = self.evolution.model_copy(
            update={
                "seeds_per_persona": 0,
                "generations": generations,
                "children_per_operator": -(-self.evolution.children_per_operator // 3),
            }
        )
        steps = {
            "fitting_steps": -(-self.fitting_steps // 3),
            "specialist_steps": 0,
        }
        training = self.training.model_copy(update={"trusts_first": True})
        return self.model_copy(update={"evolution": evolution, "training": training, **steps})


def _search(library: int, runs: int, seeds: int, rounds: int, children: int) -> EvolutionSettings:
    """A fit follows the generations, so they tune nothing."""
    return EvolutionSettings(
        library_size=library,
        reference_scenarios=runs,
        seeds_per_persona=seeds,
        generations=rounds,
        children_per_operator=children,
        tuning_iterations=0,
        tuning_scenarios=1,
        specialists=0,
    )


PLANT_PROFILES: dict[BuildProfile, PlantSettings] = {
    "tiny": PlantSettings(
        evolution=_search(library=4, runs=2, seeds=1, rounds=1, children=1),
        training=TrainingSettings(epochs=10, must_gain=True),
        scenarios={"train": 3, "validation": 2, "test": 3},
        shard_size=3,
        first_rules=2,
        fitting_runs=6,
        fitting_steps=4,
        specialist_steps=2,
        futures=2,
        trials=4,
        replays=2,
    ),
    "quick": PlantSettings(
        evolution=_search(library=8, runs=16, seeds=1, rounds=2, children=3),
        scenarios={"train": 18, "validation": 6, "test": 8},
        shard_size=6,
        first_rules=5,
        fitting_runs=120,
        fitting_steps=270,
        specialist_steps=24,
        futures=2,
        trials=160,
        replays=16,
    ),
    "paper": PlantSettings(
        evolution=_search(library=24, runs=48, seeds=3, rounds=4, children=8),
        scenarios={"train": 240, "validation": 60, "test": 40},
        shard_size=10,
        first_rules=12,
        fitting_runs=400,
        fitting_steps=2000,
        specialist_steps=300,
        futures=4,
        trials=400,
        replays=32,
    ),
}
PLANT_PROFILES["ship"] = PLANT_PROFILES["paper"]
