"""The flows' parameters, as the Prefect UI shows them in a form.

A group of options is typed `Options | None`, where None means its defaults. The form then shows it
folded, as two tabs.
"""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, TypeVar

from prefect import Flow
from pydantic import Field, StringConstraints

from tasks.settings import MAX_SEED

Seed = Annotated[int, Field(ge=0, le=MAX_SEED)]
TopK = Annotated[int, Field(ge=1, le=400)]
# The form's boxes take several lines, so a pasted value often ends in one.
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=4096)]

AnyFlow = TypeVar("AnyFlow", bound=Flow[..., Any])


def form_order(*first: str) -> Callable[[AnyFlow], AnyFlow]:
    """Decorate a flow, above `@flow`, to put some fields at the top of its form.

    The function's own signature is untouched, so arguments can still be passed by position.
    """

    def arrange(flow: AnyFlow) -> AnyFlow:
        signature = inspect.signature(flow.fn)
        order = [*first, *(name for name in signature.parameters if name not in first)]
        placed = dict(signature.parameters)
        for position, name in enumerate(order):
            flow.parameters.properties[name]["position"] = position
            field = Field(placed[name].default, json_schema_extra={"position": position})
            placed[name] = placed[name].replace(default=field)
        # `prefect deploy` makes the form anew from the signature of the flow, not of its function.
        flow.__signature__ = signature.replace(parameters=[*placed.values()])  # type: ignore[attr-defined]
        return flow

    return arrange
