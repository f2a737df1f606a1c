"""All the sheets of a plant: of its file, of those that options name, and of those beside it."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from plant_tables.mapping.interview import Interview
from plant_tables.mapping.vocabulary import KINDS, kind_named
from plant_tables.options import FILE_OPTIONS, ReadOptions
from plant_tables.sheets.beside import files_beside, names_a_table, other_neighbours, owner_of
from plant_tables.sheets.delimited import delimited_sheet
from plant_tables.sheets.sheet import Origin, Sheet
from plant_tables.sheets.workbooks import is_workbook, workbook_sheets
from sim.errors import InputError, shown
from sim.formats.text import USUAL_CODE_PAGE, decode, read_bytes
from sim.formats.unread import refuse_known_bytes, refuse_known_text

# What a mapping calls a text file that holds the routings, so that it fits a file of another name.
MAIN = "main"
_NOT_ASCII = re.compile(r"[^\0-\x7f]+")
_WORD = re.compile(r'[^\s,;"]{0,20}')


class File(NamedTuple):
    """A file's name and content. It need not be on the disk."""

    path: Path
    content: bytes


def file_at(path: Path) -> File:
    """One from the disk."""
    return File(path, read_bytes(path))


class Gatherer:
    """Collects `sheets`, each under a name of its own.

    Attributes:
        paths: the file of each.
    """

    def __init__(self, interview: Interview, notes: list[str]) -> None:
        self._interview, self._notes = interview, notes
        self.sheets: list[Sheet] = []
        self.paths: dict[Sheet, Path] = {}

    def text_of(self, file: File) -> str:
        """A text file's content. Its code page is asked for, unless it looks Western."""
        source, code_page = str(file.path), self._interview.setting("encoding")
        refuse_known_bytes(file.content, source)
        text, is_unicode = decode(file.content, source, code_page)
        if not (is_unicode or code_page):
            runs = list(_NOT_ASCII.finditer(text))
            odd = (run for run in runs if len(run[0]) > (2 if run[0].isalpha() else 1))
            if run := next(odd, None):
                self._interview.doubt("encoding", source, cell=_word_at(text, run.start()))
            else:
                word = shown(_word_at(text, runs[0].start()))
                self._notes.append(
                    f"{source} is not UTF-8, so it was read as {USUAL_CODE_PAGE}, which gives "
                    f"{word}."
                )
        return text

    def add(self, sheet: Sheet, path: Path | None = None) -> None:
        """One sheet."""
        while any(each.name == sheet.name for each in self.sheets):
            sheet.name += " too"
        self.sheets.append(sheet)
        self.paths |= {sheet: path} if path else {}

    def add_main(self, file: File, text: str | None = None) -> None:
        """The file that the user has given, with its text if that is at hand."""
        for sheet in self._sheets_in(file, MAIN, text):
            self.add(sheet, file.path)

    def add_together(self, files: Sequence[File]) -> None:
        """Files that were given at once, of which any may hold the routings."""
        stems = {file.path.stem.casefold() for file in files}
        owners = {file.path: owner_of(file.path, stems) for file in files}
        plain = [name for owner, name in owners.values() if not (owner or names_a_table(name))]
        for file in files:
            owner, name = owners[file.path]
            if owner:
                self._add_other(file, name, name if name in KINDS.keys() - {"routing"} else None)
                continue
            is_main = plain == [name] or any(owner == name for owner, _ in owners.values())
            sheets = self._sheets_in(file, MAIN if is_main else name)
            if len(sheets) == 1 and not is_main and not kind_named(sheets[0].name):
                sheets[0].name = name  # As "Sheet1" says less than the file's name.
            for sheet in sheets:
                self.add(sheet, file.path)

    def add_named(self, options: ReadOptions) -> None:
        """The files that options name."""
        for kind in FILE_OPTIONS:
            if name := getattr(options, kind):
                self._add_other(file_at(Path(name)), kind, kind)

    def add_beside(self, path: Path) -> None:
        """The files beside one, but for those whose place an option has taken."""
        kinds = {sheet.given_as for sheet in self.sheets} - {None}
        known = {each.resolve() for each in self.paths.values()}
        for beside in files_beside(path):
            if beside.kind in kinds or beside.path.resolve() in known:
                continue
            if beside.is_companion:
                self._add_other(file_at(beside.path), beside.name, beside.kind, "companion")
            else:
                self._add_neighbour(beside.path, beside.name)

    def add_any_naming(self, parts: set[str], path: Path) -> None:
        """The other files beside one whose first rows name some of its parts."""
        for other in other_neighbours(path):
            self._add_neighbour(other, other.stem.casefold(), parts)

    def _add_neighbour(self, path: Path, name: str, naming: set[str] | None = None) -> None:
        """One that cannot be read, or that has several sheets, is somebody else's business."""
        with suppress(InputError):
            file = file_at(path)
            text = None if is_workbook(file.content) else decode(file.content, str(path)).text
            if len(sheets := list(_filled(self._sheets_in(file, name, text)))) == 1:
                sheets[0].name, sheets[0].origin = name, "neighbour"
                cells = (cell for _, line in sheets[0].top for cell in line)
                if naming is None or not naming.isdisjoint(cells):
                    self.add(sheets[0], path)

    def _add_other(self, file: File, name: str, kind: str | None, origin: Origin = "given") -> None:
        sheets = list(_filled(self._sheets_in(file, name)))
        named = [each for each in sheets if kind_named(each.name, loosely=True) == kind]
        fitting = sheets if len(sheets) == 1 else named if kind else []
        if kind and sheets and len(fitting) != 1:
            raise InputError(
                f"{file.path}: it needs just one sheet named {shown(kind)}. Rename one."
            )
        for sheet in fitting or (sheets if origin == "given" else []):
            sheet.name = name if fitting else sheet.name
            sheet.origin, sheet.given_as = origin, kind
            self.add(sheet, file.path)

    def _sheets_in(self, file: File, name: str, text: str | None = None) -> list[Sheet]:
        source = str(file.path)
        if is_workbook(file.content):
            return workbook_sheets(file.content, source)
        text = text or self.text_of(file)
        refuse_known_text(text, source)
        return [delimited_sheet(text, name, source)]


def _filled(sheets: Sequence[Sheet]) -> Iterator[Sheet]:
    return (sheet for sheet in sheets if sheet.top and not sheet.hidden)


def _word_at(text: str, position: int) -> str:
    before, after = text[max(0, position - 20) : position][::-1], text[position : position + 20]
    ends = [found[0] if (found := _WORD.match(part)) else "" for part in (before, after)]
    return ends[0][::-1] + ends[1]
