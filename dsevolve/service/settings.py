"""How a live shop decides."""

import math
from typing import Annotated

from pydantic import Field

from sim.errors import InputError, shown
from sim.model.clock import SECONDS, Clock, read_length
from sim.model.fields import NamedObjective
from sim.model.patience import Patience
from sim.model.types import MAX_TIME, Part, Time

MAX_TOP_K, MAX_BUDGET = 400, 60
FIRM_HOURS = 4


class Settings(Part):
    """How a shop decides. A field that is left out stays as it is."""

    top_k: Annotated[int, Field(strict=True, ge=1, le=MAX_TOP_K)] | None = Field(
        default=None, description="Decide as the paper does, with so many rules. Null ends that."
    )
    budget: float = Field(default=0, strict=True, ge=0, le=MAX_BUDGET)
    objective: NamedObjective | None = Field(
        default=None, description="What to minimise. A change picks a rule at once."
    )
    patience: Patience | Annotated[str, Field(strict=True)] | None = Field(
        default=None,
        description="For `on_time`, the lateness that is as bad as one more late order: a number "
        'in the shop\'s unit, or text such as "7 days". A change picks a rule at once.',
    )
    firm: Time | Annotated[str, Field(strict=True)] | None = Field(
        default=None,
        description="The working time for which the plan is firm: a number in the shop's unit, or "
        'text such as "4 hours".',
    )


def read_firm(given: float | str | None, clock: Clock | None) -> float:
    """In the shop's unit. With None it is the default."""
    if given is None:
        return FIRM_HOURS * SECONDS["hours"] / SECONDS[clock.unit] if clock else 0.0
    length = read_length(given, clock) if isinstance(given, str) else given
    if math.isnan(length) or length > MAX_TIME:
        raise InputError(
            f"firm is {shown(given)}. Give a length of working time: 0, a number in the shop's "
            'unit, or one such as "4 hours" if it has a clock.'
        )
    return length
