"""Reading a shop of which some tables, or all, are frames."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sim.errors import InputError, shown
from sim.formats import parse_scenario
from sim.formats.documents import validated
from sim.formats.frames.cells import frame_sheet
from sim.formats.frames.columns import is_frame
from sim.formats.options import FILE_OPTIONS, ReadOptions, read_options
from sim.formats.tables import parse_tables
from sim.formats.tables.layouts import kind_named
from sim.formats.tables.table import Sheet
from sim.formats.text import logged_notes, read_bytes
from sim.model.links import cancellation_notes
from sim.model.scenario import Scenario

_FRAME_ROW = re.compile(r'the (?:\w+ )?frame(?: "[^"]*")?, row (\d+)')


def read_shop(shop: object, given: Mapping[str, Any]) -> Scenario:
    """The scenario in a file, a frame, or frames by name as the sheets of a workbook.

    Args:
        given: the options. One that names a file of another table may be a frame instead.
    """
    frames = {kind: given[kind] for kind in FILE_OPTIONS if is_frame(given.get(kind))}
    sources = {kind: f"the {kind} frame" for kind in frames}
    options = read_options({**given, **sources})
    with logged_notes() as notes:
        sheets = {
            kind: frame_sheet(frames[kind], name, kind, options, notes)
            for kind, name in sources.items()
        }
        try:
            if isinstance(shop, str | os.PathLike):
                path = Path(shop)
                content = read_bytes(path)
                return parse_scenario(content, path, options, notes, on_disk=True, frames=sheets)
            return _parse_frames(shop, sheets, options, notes)
        except InputError as error:
            if (found := _FRAME_ROW.match(str(error))) and (row := int(found[1])) > 1:
                hint = f"The header is row 1, so this row is at position {row - 2} in the frame."
                raise InputError(f"{error} {hint}") from None
            raise


def _parse_frames(
    shop: object, sheets: Mapping[str, Sheet], options: ReadOptions, notes: list[str]
) -> Scenario:
    if is_frame(shop):
        source = "the frame"
        book = {"routing": frame_sheet(shop, source, "routing", options, notes)}
    elif isinstance(shop, Mapping) and shop and any(map(is_frame, shop.values())):
        source = "the frames"
        book = {
            str(name): frame_sheet(
                frame, f"the frame {shown(name)}", kind_named(str(name)), options, notes
            )
            for name, frame in shop.items()
        }
    else:
        raise InputError(
            f"{shown(shop)} cannot be loaded. Give a path, a data frame, or a dict of data frames."
        )
    others = {kind: Path(name) for kind in FILE_OPTIONS if (name := getattr(options, kind))}
    data = parse_tables(book, source, others, options, notes, frames=sheets)
    scenario = validated(Scenario, data, source)
    notes += cancellation_notes(scenario.jobs)
    return scenario
