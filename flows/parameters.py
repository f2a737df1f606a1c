"""The flows' parameters, as the Prefect UI shows them in a form, in the order of their signatures.

A group of options is typed `Options | None`, where None means its defaults. The form then shows it
folded, as two tabs. Every path, also in a group, is absolute by the time that a flow gets it.
"""

import os
from pathlib import Path
from typing import Annotated, TypeVar

from prefect.runtime import deployment
from pydantic import AfterValidator, BaseModel, Field, StringConstraints

from plant_tables.options import PATH_OPTIONS, ReadOptions
from rules_store.home import Home
from tasks.proposers import ModelOptions
from tasks.settings import MAX_SEED

FOLDER_VARIABLE = "DSEVOLVE_FOLDER"  # Tells a run where `dsevolve up` was started.

Group = TypeVar("Group", bound=BaseModel)


def _absolute(path: str) -> str:
    """A worker starts each run in a folder that it then deletes, so no path may start from that."""
    path = os.path.expanduser(path)  # noqa: PTH111  Path's own raises for a name such as ~$plan.
    if not path or Path(path).is_absolute():
        return path
    if deployment.id:
        return str(Path(os.environ.get(FOLDER_VARIABLE) or Home.from_environment().root, path))
    return str(Path(path).absolute())


def _with_absolute(*names: str) -> AfterValidator:
    def convert(group: Group | None) -> Group | None:
        paths = {name: getattr(group, name, None) for name in names}
        return group and group.model_copy(
            update={name: _absolute(path.strip()) for name, path in paths.items() if path}
        )

    return AfterValidator(convert)


Seed = Annotated[int, Field(ge=0, le=MAX_SEED)]
TopK = Annotated[int, Field(ge=1, le=400)]
# The form's boxes take several lines, so a pasted value often ends in one.
Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=4096)]
PathText = Annotated[Text, AfterValidator(_absolute)]
TableOptions = Annotated[ReadOptions | None, _with_absolute(*PATH_OPTIONS)]
ModelChoices = Annotated[ModelOptions | None, _with_absolute("prompts", "batch")]
