"""The one place where a user's bytes become text."""

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from bs4.dammit import UnicodeDammit

from sim.errors import InputError

MAX_FILE_BYTES = 64 * 2**20
USUAL_CODE_PAGE = "cp1252"
# Its warnings would only repeat our errors.
logging.getLogger("bs4.dammit").setLevel(logging.ERROR)


class Decoded(NamedTuple):
    """Text with Unix line ends, which is never blank."""

    text: str
    is_unicode: bool


def read_bytes(path: Path) -> bytes:
    """A file that is within the limit."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the path of a readable file.") from None
    if len(content) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // 2**20
        raise InputError(f"{path}: the file is past the limit of {limit} MiB. Split the shop.")
    return content


def read_text(path: Path) -> str:
    """The text of a file that has no options."""
    return decode(read_bytes(path), str(path)).text


@contextmanager
def logged_notes() -> Iterator[list[str]]:
    """A list for what a reader has to tell, logged if the reading succeeds."""
    notes: list[str] = []
    yield notes
    for note in notes:
        logging.getLogger("dsevolve").warning("note: %s", note)


def decode(content: bytes, source: str, code_page: str | None = None) -> Decoded:
    """Unicode of any kind, or else text in a code page."""
    encodings = [json.detect_encoding(content), code_page or USUAL_CODE_PAGE]
    found = UnicodeDammit(content, user_encodings=encodings)
    text = (found.unicode_markup or "").lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(
            f"{source}: this is not a text file. Give JSON, CSV, a workbook or benchmark text."
        )
    if not text.strip():
        raise InputError(f"{source}: the file is empty. Save or export it again.")
    if found.original_encoding not in (*encodings, found.detector.sniffed_encoding):
        raise InputError(
            f"{source}: the text is neither Unicode nor {encodings[-1]}. Save it as UTF-8, or name "
            "its code page with --encoding.",
            "bad_encoding",
            source=source,
        )
    is_unicode = str(found.original_encoding).startswith("utf")
    return Decoded(text.replace("\r\n", "\n").replace("\r", "\n"), is_unicode)
