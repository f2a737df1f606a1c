"""How the selector is trained."""

from pydantic import BaseModel, ConfigDict, Field


class TrainingSettings(BaseModel):
    """The network's size and the optimiser's course."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    hidden: int = Field(default=32, ge=1, description="Width of the two hidden layers.")
    embedding: int = Field(default=8, ge=1, description="Width of the event type's embedding.")
    temperature: float = Field(
        default=0.02, gt=0, description="As a fraction of a sample's best makespan."
    )
    event_weight: float = Field(
        default=2.0, gt=0, description="Weight of order and breakdown samples."
    )
    learning_rate: float = Field(default=1e-3, gt=0)
    weight_decay: float = Field(default=0.01, ge=0)
    batch_size: int = Field(default=64, ge=1)
    epochs: int = Field(default=200, ge=1, description="At most.")
    patience: int = Field(default=30, ge=1, description="Epochs without a gain in validation.")
