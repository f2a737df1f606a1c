"""The flows' parameters, as the Prefect UI shows them in a form."""

from typing import Annotated

from pydantic import Field, StringConstraints

from tasks.settings import MAX_SEED

Seed = Annotated[int, Field(ge=0, le=MAX_SEED)]
TopK = Annotated[int, Field(ge=1, le=400)]
# The form's boxes take several lines, so a pasted value often ends in one.
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=4096)]
