"""A workbook as sheets of text, in which each cell reads as it would in a CSV file.

`xlsx`, `xls` and `ods` each read one format into rows. `archive` streams the XML inside the zipped
ones, `cells` writes numbers and dates as text, and `rows` fills merged cells and keeps the limits.

The XML is read here, not by a library, because openpyxl and calamine each hide something that
decides a plan, such as a formula that was never calculated, and neither bounds its memory.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from sim.errors import InputError, shown
from sim.formats.tables.table import Line, Sheet
from sim.formats.tables.workbook.archive import Archive
from sim.formats.tables.workbook.rows import Allowance

__all__ = ["workbook_sheets"]


def workbook_sheets(content: bytes, source: str) -> dict[str, Sheet]:
    """The sheets of an .xlsx, .xls or .ods file, by name. The content shows which it is.

    Raises:
        InputError: the file is damaged or past a limit. Reading a sheet's lines may raise it too.
    """
    # These import openpyxl and xlrd, which are slow to load and needed for nothing else.
    from sim.formats.tables.workbook import ods, xls, xlsx

    allowance = Allowance(source)
    if not content.startswith(b"PK"):
        kind = "old .xls"
        with _reading(source, kind):
            sheets = xls.sheets(content, allowance)
    else:
        kind = ".ods" if b"opendocument" in content[:100] else ".xlsx"
        with _reading(source, kind):
            archive = Archive(content, source)
            sheets = (ods if "content.xml" in archive else xlsx).sheets(archive, allowance)
    places = {name: f"{source}, sheet {shown(name)}" for name in sheets}
    return {name: Sheet(at, _guarded(sheets[name], at, kind)) for name, at in places.items()}


def _guarded(lines: Iterator[Line], source: str, kind: str) -> Iterator[Line]:
    with _reading(source, kind):
        yield from lines


@contextmanager
def _reading(source: str, kind: str) -> Iterator[None]:
    """A damaged file can make the zip, XML and number parsers raise almost anything."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(
            f"{source}: this is not a whole {kind} workbook ({shown(str(error))}). "
            "Open it and save it again as .xlsx or CSV."
        ) from None
