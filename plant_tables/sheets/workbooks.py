"""A workbook of any format as sheets, within our limits."""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from plant_tables.sheets.sheet import Line, Sheet
from sim.errors import InputError, shown

MAX_SHEETS = 1_000
# An .ods file is held in memory whole.
MAX_UNPACKED_MIB = {".xlsx": 256, ".ods": 64}


def is_workbook(content: bytes) -> bool:
    """Whether a file is a zip, or the container of old and encrypted workbooks."""
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def workbook_sheets(content: bytes, source: str) -> list[Sheet]:
    """The sheets of an .xlsx, .xls or .ods file. The content shows which it is.

    Raises:
        InputError: the file is damaged or past a limit. Reading a sheet's lines may raise it too.
    """
    is_zip, is_open_document = content.startswith(b"PK"), b"opendocument" in content[:100]
    kind = ".ods" if is_open_document else ".xlsx" if is_zip else "old .xls"
    with _reading(source, kind):
        sheets = _sheets(content, kind, source)
    if not 0 < len(sheets) <= MAX_SHEETS:
        raise InputError(f"{source}: a workbook must have from 1 to {MAX_SHEETS:,} sheets.")
    for sheet in sheets:
        sheet.source = f"{source}, sheet {shown(sheet.name)}"
        sheet.lines = partial(_guarded, sheet.lines, sheet.source, kind)
    return sheets


def _sheets(content: bytes, kind: str, source: str) -> list[Sheet]:
    """Each library is slow to load, and needed for nothing else."""
    if kind == "old .xls":
        from plant_tables.sheets import xls

        return xls.sheets(content, source)
    archive, limit = zipfile.ZipFile(io.BytesIO(content)), MAX_UNPACKED_MIB[kind]
    if sum(entry.file_size for entry in archive.infolist()) > limit * 2**20:
        raise InputError(
            f"{source}: the workbook unpacks to more than the limit of {limit} MiB. Remove what is "
            "not needed, or save the tables as CSV."
        )
    if kind == ".ods":
        from plant_tables.sheets import ods

        return ods.sheets(content)
    if not any(name.endswith(".xml") and "workbook" in name for name in archive.namelist()):
        raise InputError(
            f"{source}: this is a zip archive, a binary .xlsb workbook or another program's "
            "document. Give the table as .xlsx or CSV."
        )
    from plant_tables.sheets import xlsx

    with warnings.catch_warnings(action="ignore"):  # Of styles and names, which we do not use.
        return xlsx.sheets(archive, content)


def _guarded(lines: Callable[[], Iterator[Line]], source: str, kind: str) -> Iterator[Line]:
    with _reading(source, kind):
        yield from lines()


@contextmanager
def _reading(source: str, kind: str) -> Iterator[None]:
    """A damaged file can make a library raise almost anything."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{source}: this is not a whole {kind} workbook, or it has a password "
            f"({shown(str(error))}). Open it and save it again as .xlsx or CSV."
        ) from None
