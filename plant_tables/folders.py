"""Folders of shops, in which some files are only the further tables of others."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from plant_tables.gathering import Gatherer, file_at
from plant_tables.loading import read_files
from plant_tables.mapping.entries import Mapping
from plant_tables.mapping.interview import Interview
from plant_tables.mapping.presets import preset_headers
from plant_tables.options import ReadOptions
from plant_tables.sheets.beside import SUFFIXES, files_beside
from plant_tables.suggesting.kinds import holds_routings
from plant_tables.table import Table
from sim.errors import InputError
from sim.generation.synthetic import synthetic_skeletons
from sim.model.scenario import Scenario

SHOP_SUFFIXES = (".txt", ".json", ".fjs", ".fjsp", ".jsp", ".jss", ".dat", "", *SUFFIXES)
_NOT_SHOPS = (".", "~$", "readme", "license", "licence", "notice")


def read_skeletons(folder: Path | None, options: ReadOptions | None = None) -> list[Scenario]:
    """The shops in a folder, or the synthetic skeletons."""
    if folder is None:
        return synthetic_skeletons()
    if not (paths := shop_files(folder)):
        raise InputError(f"{folder}: no shop files. Put routing tables or scenarios in it.")
    return [each.scenario for each in read_files(paths, options)]


def shop_files(folder: Path) -> list[Path]:
    """The files in a folder that hold shops, in order of name."""
    try:
        paths = sorted(folder.iterdir(), key=lambda path: path.name.lower())
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror}. Give a folder of shop files.") from None
    files = (path for path in paths if path.is_file() and path.suffix.lower() in SHOP_SUFFIXES)
    return shops_among([path for path in files if not path.name.lower().startswith(_NOT_SHOPS)])


def shops_among(paths: Sequence[Path]) -> list[Path]:
    """Some files, without those that are read with another of them."""
    tables = [path for path in paths if path.suffix.lower() in SUFFIXES]
    if len(tables) < 2:
        return list(paths)
    owners = {path for path in tables if _has_routings(path)} or {
        max(tables, key=_count_companions)
    }
    beside = {each.path for owner in owners for each in files_beside(owner)}
    return [path for path in paths if path in owners or path not in beside]


def _count_companions(path: Path) -> int:
    return sum(each.is_companion for each in files_beside(path))


def _has_routings(path: Path) -> bool:
    """By its headers. A file that cannot be read will say why when it is used."""
    gatherer = Gatherer(Interview(Mapping()), [])
    with suppress(InputError):
        gatherer.add_main(file_at(path))
        return any(holds_routings(Table(sheet, preset_headers())) for sheet in gatherer.sheets)
    return False
