"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from pydantic import ValidationError
from typer import Option

from sim.errors import InputError
from tasks.proposers import ModelOptions
from tasks.settings import MAX_SEED, Profile

_MODEL, _ABLATIONS = "Language model", "Ablations"

Json = Annotated[bool, Option("--json", help="Print JSON.")]
Size = Annotated[Profile, Option(help="tiny is for tests; the others give 400 rules.")]
Skeletons = Annotated[
    Path | None, Option(help="A folder of shop files. By default, the synthetic shops.")
]
Seed = Annotated[int, Option(min=0, max=MAX_SEED, help="The same seed gives the same result.")]

Model = Annotated[
    str | None, Option(help="A litellm name, such as dashscope/qwen-plus.", rich_help_panel=_MODEL)
]
ApiBase = Annotated[str | None, Option(help="The address of its server.", rich_help_panel=_MODEL)]


def _described(field: str, **limits: float) -> typer.models.OptionInfo:
    flag = f"--{field.replace('_', '-')}"
    option: typer.models.OptionInfo = Option(
        flag, help=ModelOptions.model_fields[field].description, rich_help_panel=_MODEL
    )
    option.min, option.max = limits.get("least"), limits.get("most")
    return option


Prompts = Annotated[Path | None, _described("prompts")]
MaxCalls = Annotated[int | None, _described("max_calls", least=1)]
MaxCost = Annotated[float | None, _described("max_cost")]
Concurrency = Annotated[int, _described("concurrency", least=1, most=256)]
Timeout = Annotated[float, _described("timeout")]
Batch = Annotated[Path | None, _described("batch")]
Replay = Annotated[bool, _described("replay")]

Personas = Annotated[
    bool, Option(help="Seed from seven personas, or from one.", rich_help_panel=_ABLATIONS)
]
BehaviourSpace = Annotated[
    bool, Option(help="Keep rules by behaviour, or by fitness alone.", rich_help_panel=_ABLATIONS)
]
Terminals = Annotated[
    Literal["all", "basic"], Option(help="What rules may read.", rich_help_panel=_ABLATIONS)
]


def model_options(context: typer.Context) -> ModelOptions:
    """A command's options for the model. Folders become absolute, as a flow needs them."""
    given = {name: context.params[name] for name in ModelOptions.model_fields}
    for name in ("prompts", "batch"):
        given[name] = given[name] and str(Path(given[name]).absolute())
    try:
        return ModelOptions(**given)
    except ValidationError as failure:
        error = failure.errors()[0]
        flag = str(error["loc"][0]).replace("_", "-")
        raise InputError(f"--{flag} is {error['input']}. {error['msg']}.") from None
