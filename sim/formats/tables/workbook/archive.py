"""The zip file of an .xlsx or .ods workbook, whose XML is read a little at a time."""

import io
import zipfile
from collections import deque
from collections.abc import Collection, Iterator
from typing import IO, NoReturn
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from sim.errors import InputError

MAX_UNPACKED_BYTES = 256 * 2**20
MAX_PARTS = 50_000
MAX_ROW_BYTES = 2 * 2**20

# Far more than any spreadsheet writes. The parser keeps memory for each level and each name.
_MAX_DEPTH, _MAX_NAMES = 100, 2_000
_CHUNK_BYTES = 8192


class Archive:
    """The parts of a workbook, by paths in which case does not count."""

    def __init__(self, content: bytes, source: str) -> None:
        self.source = source
        if content.count(b"PK\x01\x02") > MAX_PARTS:
            raise self.past_limit(f"{MAX_PARTS:,} parts")
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        entries = self._zip.infolist()
        if sum(entry.file_size for entry in entries) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source}: it unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} "
                "MiB. Remove other sheets, or save the routings as CSV."
            )
        self._parts = {e.filename.replace("\\", "/").lstrip("/").casefold(): e for e in entries}

    def __contains__(self, path: str) -> bool:
        return path.casefold() in self._parts

    def past_limit(self, limit: str) -> InputError:
        """The error for a workbook with too much of something."""
        return InputError(
            f"{self.source}: the workbook is past the limit of {limit}. Remove what is not "
            "needed, or save the routings as CSV."
        )

    def open(self, path: str) -> IO[bytes]:
        """A part's bytes."""
        if path not in self:
            raise ValueError(f"{path} is missing")
        entry = self._parts[path.casefold()]
        # The other methods unpack without regard to the size that the entry declares.
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("it is packed in a way that spreadsheets do not use")
        return self._zip.open(entry)

    def elements(
        self, path: str, *, whole: str = "", tags: Collection[str] = (), most: int = MAX_PARTS
    ) -> Iterator[Element]:
        """Some of a part's elements, in order. Their names lose any prefix such as `x:`.

        Args:
            whole: the name of those that are wanted with all that they hold.
            tags: the names of those that are wanted only for their attributes.
            most: how many there may be.
        """
        parser, count = _Parser(whole, tags), 0
        with self.open(path) as stream:
            while not parser.finished:
                # Expat scans an unfinished tag again with each chunk, so the chunks must grow.
                parser.feed(stream.read(max(_CHUNK_BYTES, parser.pending // 4)))
                if parser.pending > MAX_ROW_BYTES:
                    raise self.past_limit(f"{MAX_ROW_BYTES // 2**20} MiB for one row")
                if (count := count + len(parser.found)) > most:
                    raise self.past_limit(f"{most:,} entries in {path}")
                while parser.found:
                    yield parser.found.popleft()


def plain_attributes(element: Element) -> dict[str, str]:
    """An element's attributes, by their names without any prefix."""
    return {name.rpartition(":")[2]: value for name, value in element.items()}


class _Parser:
    """Collects the wanted elements in `found`, and keeps nothing of the others."""

    def __init__(self, whole: str, tags: Collection[str]) -> None:
        self.found: deque[Element] = deque()
        self.finished = False
        self._whole, self._tags = whole, tags
        self._builder: TreeBuilder | None = None
        self._depth = self._opened_at_depth = self._opened_at_byte = self._fed = 0
        self._names: dict[str, str] = {}
        self._expat = expat.ParserCreate(intern=self._names)
        self._expat.buffer_text = True
        self._expat.StartElementHandler, self._expat.EndElementHandler = self._start, self._end
        self._expat.StartDoctypeDeclHandler = _refuse_doctype

    @property
    def pending(self) -> int:
        """How many bytes belong to an element or a tag that has not ended."""
        since = self._opened_at_byte if self._builder else self._expat.CurrentByteIndex
        return self._fed - max(since, 0)

    def feed(self, chunk: bytes) -> None:
        self._fed, self.finished = self._fed + len(chunk), not chunk
        self._expat.Parse(chunk, self.finished)
        if self._depth > _MAX_DEPTH or len(self._names) > _MAX_NAMES:
            raise ValueError("its XML is not a spreadsheet's")

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        if ":" in name:
            name = name.rpartition(":")[2]
        if self._builder:
            self._builder.start(name, attributes)
        elif name == self._whole:
            self._builder = TreeBuilder()
            self._builder.start(name, attributes)
            self._expat.CharacterDataHandler = self._builder.data
            self._opened_at_depth, self._opened_at_byte = self._depth, self._expat.CurrentByteIndex
        elif name in self._tags:
            self.found.append(Element(name, attributes))

    def _end(self, name: str) -> None:
        if self._builder:
            element = self._builder.end(name.rpartition(":")[2] if ":" in name else name)
            if self._depth == self._opened_at_depth:
                self.found.append(element)
                self._builder = self._expat.CharacterDataHandler = None
        self._depth -= 1


def _refuse_doctype(*_: object) -> NoReturn:
    """Entities are declared there, and a few bytes of them can expand without bound."""
    raise ValueError("its XML declares a document type")
