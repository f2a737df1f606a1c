"""How much to search."""

from pydantic import BaseModel, ConfigDict, Field


class EvolutionSettings(BaseModel):
    """The size of the library and the effort spent on it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    library_size: int = Field(default=400, ge=2, description="Rules in the library.")
    reference_scenarios: int = Field(ge=1, description="Training scenarios that fitness is over.")
    seeds_per_persona: int = Field(ge=1, description="First rules asked of each persona.")
    generations: int = Field(ge=0)
    children_per_operator: int = Field(ge=1, description="In each generation.")
    tuning_iterations: int = Field(ge=0, description="CMA-ES steps in each generation.")
    tuning_scenarios: int = Field(ge=1, description="Reference scenarios drawn for each step.")
    bins: tuple[int, int, int] = Field(
        default=(22, 22, 8), description="Imbalance, waiting, novelty."
    )
