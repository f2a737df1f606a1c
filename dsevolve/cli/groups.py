"""Groups of options that several commands share, each declared once as a model."""

import inspect
from collections.abc import Callable, Mapping
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ValidationError
from typer import Option

from plant_tables.options import PATH_OPTIONS, ReadOptions, read_options
from sim.errors import InputError
from tasks.proposers import ModelOptions

Command = Callable[..., object]


class _Group(NamedTuple):
    panel: str
    paths: tuple[str, ...]
    build: Callable[[Mapping[str, Any]], BaseModel]


def _model_options(given: Mapping[str, Any]) -> ModelOptions:
    try:
        return ModelOptions(**given)
    except ValidationError as failure:
        error = failure.errors()[0]
        flag = str(error["loc"][0]).replace("_", "-")
        raise InputError(f"--{flag} is {error['input']}. {error['msg']}.") from None


_GROUPS: dict[Any, _Group] = {
    ModelOptions: _Group("Language model", ("prompts", "batch"), _model_options),
    ReadOptions: _Group("Reading files", PATH_OPTIONS, read_options),
}


def with_groups(command: Command) -> Command:
    """A command that has a flag for each field of its parameters that are groups."""
    parameters = inspect.signature(command).parameters.values()
    groups = {each.name: each.annotation for each in parameters if _is_group(each)}

    @wraps(command)
    def gathered(**given: Any) -> None:
        for name, model in groups.items():
            values = {field: given.pop(field) for field in model.model_fields}
            # A flow may run in another folder.
            paths = {field: values[field] for field in _GROUPS[model].paths if values[field]}
            values |= {field: str(path.absolute()) for field, path in paths.items()}
            given[name] = _GROUPS[model].build({k: v for k, v in values.items() if v is not None})
        command(**given)

    flags = [_flag(model, field) for model in groups.values() for field in model.model_fields]
    spelt_out = [each for each in parameters if not _is_group(each)] + flags
    gathered.__signature__ = inspect.Signature(spelt_out)  # type: ignore[attr-defined]
    gathered.__annotations__ = {each.name: each.annotation for each in spelt_out}
    return gathered


def _is_group(parameter: inspect.Parameter) -> bool:
    return any(parameter.annotation is model for model in _GROUPS)


def _flag(model: type[BaseModel], name: str) -> inspect.Parameter:
    field, group = model.model_fields[name], _GROUPS[model]
    option = Option(
        f"--{name.replace('_', '-')}", help=field.description, rich_help_panel=group.panel
    )
    kind = Path | None if name in group.paths else field.annotation
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=None if field.default == [] else field.default,
        annotation=Annotated[kind, option],
    )
