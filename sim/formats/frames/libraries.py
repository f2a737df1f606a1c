"""An Arrow table as a frame of the user's library."""

from importlib import import_module
from importlib.util import find_spec
from typing import Any, Literal, get_args

from sim.errors import InputError, shown

Library = Literal["pandas", "polars", "pyarrow"]
LIBRARIES: tuple[Library, ...] = get_args(Library)


def as_frame(table: Any, library: Library | None) -> Any:
    """The table in a library's own type. By default, that of the first which is installed."""
    installed = [name for name in LIBRARIES if find_spec(name)]
    if library is None:
        library = installed[0]
    if not isinstance(library, str) or library not in LIBRARIES:
        raise InputError(f"library is {shown(library)}. Give one of {', '.join(LIBRARIES)}.")
    if library not in installed:
        raise InputError(
            f'{library} is not installed. Install it, or give library="{installed[0]}".'
        )
    if library == "polars":
        return import_module(library).from_arrow(table)
    return table.to_pandas() if library == "pandas" else table
