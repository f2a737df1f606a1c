"""How the selector is trained."""

from pydantic import BaseModel, ConfigDict, Field


class TrainingSettings(BaseModel):
    """The network's size and the optimiser's course."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    hidden: int = Field(64, ge=1, description="Width of the two hidden layers.")
    embedding: int = Field(8, ge=1, description="Width of the event type's embedding.")
    temperature: float = Field(0.02, gt=0, description="As a fraction of a sample's best makespan.")
    event_weight: float = Field(2.0, gt=0, description="Weight of order and breakdown samples.")
    learning_rate: float = Field(1e-3, gt=0)
    weight_decay: float = Field(0.01, ge=0)
    batch_size: int = Field(64, ge=1)
    epochs: int = Field(200, ge=1, description="At most.")
    patience: int = Field(30, ge=1, description="Epochs without a lower validation regret.")
