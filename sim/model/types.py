"""What the models of a scenario are made of."""

from typing import Annotated

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

MAX_TIME = 1e15
MAX_NAME = 200


def _whole_number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _running_forwards(periods: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    for start, end in periods:
        if end < start:
            raise ValueError(
                f"the period [{start:g}, {end:g}] ends before it starts. Write [start, end]."
            )
    return periods


Name = Annotated[
    str,
    Field(strict=True, min_length=1, max_length=MAX_NAME),
    BeforeValidator(_whole_number_as_text),
]
Text = Annotated[str, Field(strict=True, min_length=0), BeforeValidator(_whole_number_as_text)]
Time = Annotated[float, Field(strict=True, ge=0, le=MAX_TIME, allow_inf_nan=False)]
Period = tuple[Time, Time]
Periods = Annotated[tuple[Period, ...], AfterValidator(_running_forwards)]


class Part(BaseModel):
    """A model that never changes, and refuses fields that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid")
