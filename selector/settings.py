"""How the selector is trained."""

from typing import Literal, Self

from pydantic import BaseModel, ConfigDict, Field

Recipe = Literal["default", "paper"]


class TrainingSettings(BaseModel):
    """The network's size and the optimiser's course."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    hidden: int = Field(default=32, ge=1, description="Width of the two hidden layers.")
    embedding: int = Field(default=8, ge=1, description="Width of the event type's embedding.")
    loss: Literal["regret", "listnet"] = Field(
        default="regret", description="The paper's is listnet, which suits a temperature of 0.02."
    )
    temperature: float = Field(
        default=0.001, gt=0, description="As a fraction of a sample's scale."
    )
    softening: float = Field(
        default=0.1, ge=0, description="The share of a sample's median regret added to that."
    )
    event_weight: float = Field(
        default=1.0, gt=0, description="Weight of order and breakdown samples."
    )
    head_start: bool = Field(
        default=True, description="Start by always picking the best single rule; not in the paper."
    )
    must_gain: bool = Field(
        default=False,
        description="Keep to the best single rule unless switching gains beyond the noise.",
    )
    line_rule: bool = Field(
        default=False, description="Keep to one rule on re-entrant lines; not in the paper."
    )
    trusts_first: bool = Field(
        default=False,
        description="The library's first rule is the best, unless another gains beyond the noise.",
    )
    learning_rate: float = Field(default=1e-3, gt=0)
    weight_decay: float = Field(default=0.01, ge=0)
    batch_size: int = Field(default=64, ge=1)
    epochs: int = Field(default=200, ge=1, description="At most.")
    patience: int = Field(default=30, ge=1, description="Epochs without a gain in validation.")

    def for_recipe(self, recipe: Recipe) -> Self:
        """These settings, or the same with the paper's loss and weights."""
        paper = {"loss": "listnet", "temperature": 0.02, "softening": 0.0, "event_weight": 2.0}
        plain = {"head_start": False, "must_gain": False, "line_rule": False}
        return self.model_copy(update=paper | plain) if recipe == "paper" else self
