"""Reading a shop of which some tables, or all, are data frames."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from plant_tables.drafting import Given
from plant_tables.gathering import MAIN, file_at
from plant_tables.loading import load_with, mapping_beside
from plant_tables.mapping.questions import OpenQuestions
from plant_tables.options import FILE_OPTIONS, read_options
from plant_tables.sheets.frame_columns import is_frame
from plant_tables.sheets.frames import frame_sheet
from plant_tables.sheets.sheet import Sheet
from sim.errors import InputError, shown
from sim.formats.text import logged_notes
from sim.model.scenario import Scenario

_FRAME_ROW = re.compile(r'the (?:\w+ )?frame(?: "[^"]*")?, row (\d+)')


def read_shop(shop: object, given: Mapping[str, Any]) -> Scenario:
    """The scenario in a file, a frame, or frames by name as the sheets of a workbook.

    Args:
        given: the options. One that names a file of another table may be a frame instead.
    """
    others = {kind: given[kind] for kind in FILE_OPTIONS if is_frame(given.get(kind))}
    options = read_options({name: value for name, value in given.items() if name not in others})
    path = Path(shop) if isinstance(shop, str | os.PathLike) else None
    own = {} if path else _by_name(shop)

    def frames(notes: list[str]) -> list[Sheet]:
        routes = options.side_by_side == "steps"
        sheets = [
            frame_sheet(frame, name, source, notes, routes=routes)
            for name, (source, frame) in own.items()
        ]
        for kind, frame in others.items():
            sheets.append(frame_sheet(frame, kind, f"the {kind} frame", notes, routes=False))
            sheets[-1].given_as = kind
        return sheets

    with logged_notes() as notes:
        try:
            files = [file_at(path)] if path else []
            result = load_with(
                Given(files, options, frames, on_disk=True), path and mapping_beside(path)
            )
        except InputError as error:
            found = None if isinstance(error, OpenQuestions) else _FRAME_ROW.match(str(error))
            if found and (row := int(found[1])) > 1:
                hint = f"The header is row 1, so this row is at position {row - 2} in the frame."
                raise InputError(f"{error} {hint}") from None
            raise
        notes += result.notes
    return result.scenario


def _by_name(shop: object) -> dict[str, tuple[str, object]]:
    """Each frame, with what a message calls it."""
    if is_frame(shop):
        return {MAIN: ("the frame", shop)}
    if isinstance(shop, Mapping) and any(map(is_frame, shop.values())):
        return {str(name): (f"the frame {shown(name)}", frame) for name, frame in shop.items()}
    raise InputError(
        f"{shown(shop)} cannot be loaded. Give a path, a data frame, or a dict of data frames."
    )
