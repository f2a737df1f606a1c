"""Checks on the arguments of the Python API."""

import os
from collections.abc import Iterable
from datetime import date
from numbers import Integral

from plant_tables.sheets.frame_columns import is_frame
from sim.errors import InputError, shown
from sim.model.scenario import Scenario

# A folder of shop files, a shop, or several.
Skeletons = str | os.PathLike[str] | Scenario | Iterable[Scenario]


def require_scenario(scenario: object) -> Scenario:
    """A scenario, and not the file or the frame that holds one."""
    if not isinstance(scenario, Scenario):
        what = "a data frame" if is_frame(scenario) else shown(scenario)
        raise InputError(f"{what} is not a Scenario. Read a file or a frame with dsevolve.load.")
    return scenario


def require_scenarios(given: object) -> list[Scenario]:
    """One scenario or more, as a list."""
    is_one = isinstance(given, Scenario) or is_frame(given)
    several = given if isinstance(given, Iterable) and not is_one else [given]
    if not (found := [require_scenario(each) for each in several]):
        raise InputError("the list of skeletons is empty. Give None for the synthetic shops.")
    return found


def require_count(name: str, value: object, least: int = 1) -> None:
    """A whole number."""
    if not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {shown(value)}. Give a whole number of {least} or more.")


def as_typed(options: dict[str, object]) -> dict[str, object]:
    """Options in which paths and dates are text, as on the command line."""
    return {k: str(v) if isinstance(v, os.PathLike | date) else v for k, v in options.items()}
