"""The one place where a user's bytes become text."""

import codecs
import json
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sim.errors import InputError, shown

MAX_FILE_BYTES = 64 * 2**20

_MARKS = (codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "gbk", "cp932")
_ACCENTED = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜ"
_SIGNS = "\xa0€\u2018\u2019“”„\u2013—…°µ²½\xd7§«»®±"
# Runs of non-ASCII characters that Western European text has and other code pages seldom mimic.
_WESTERN = re.compile(rf"[{_ACCENTED}]|[{_SIGNS}]{{1,2}}|çã|çõ|ÇÃ|ÇÕ|[öüÖÜ]ß|ää|öö|éé|[{_SIGNS}]Ø")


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
    with logged_notes() as notes:
        return decode(read_bytes(path), str(path), None, notes)


@contextmanager
def logged_notes() -> Iterator[list[str]]:
    """A list for what a reader assumes or leaves unused, logged if the reading succeeds."""
    notes: list[str] = []
    yield notes
    for note in notes:
        logging.getLogger("dsevolve").warning("note: %s", note)


def decode(content: bytes, source: str, encoding: str | None, notes: list[str]) -> str:
    """Text with Unix line ends. It is never blank. A byte-order mark outranks `encoding`."""
    marked = content.startswith(_MARKS)
    # Without a mark this tells UTF-16 and UTF-32 from UTF-8, by the zeros in ASCII characters.
    chosen = encoding if encoding and not marked else json.detect_encoding(content)
    if chosen == "utf-8" and b"\0" in content:
        raise _not_text(source)
    try:
        text = content.decode(chosen)
    except UnicodeDecodeError as error:
        if chosen != "utf-8" or encoding or _cut_short(error):
            raise _undecodable(error, source) from None
        text = _in_a_code_page(error, source, notes)
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise _not_text(source)
    if not text.strip():
        raise InputError(f"{source}: the file is empty. Save or export it again.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _not_text(source: str) -> InputError:
    return InputError(
        f"{source}: this is not a text file. Give JSON, CSV, a workbook or benchmark text."
    )


def _cut_short(error: UnicodeDecodeError) -> bool:
    return error.end == len(error.object) and not error.object[: error.start].isascii()


def _place(error: UnicodeDecodeError, source: str) -> str:
    line = error.object.count(b"\n", 0, error.start) + 1
    byte = error.object[error.start]
    return f"{source}, line {line}: byte 0x{byte:02X} is not valid {error.encoding.upper()}"


def _undecodable(error: UnicodeDecodeError, source: str) -> InputError:
    if _cut_short(error):
        return InputError(
            f"{source}: the file is cut short in the middle of a character. Save it again."
        )
    return InputError(f"{_place(error, source)}. Save it as UTF-8, or correct --encoding.")


def _in_a_code_page(error: UnicodeDecodeError, source: str, notes: list[str]) -> str:
    """Windows-1252 if that gives Western text. Other code pages cannot be told apart."""
    before = re.split(rb'[\s,;"]', error.object[max(0, error.start - 20) : error.start])[-1]
    word = before + re.split(rb'[\s,;"]', error.object[error.start : error.start + 40])[0]
    readings = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            readings[page] = error.object.decode(page), word.decode(page, "ignore")
    text, sample = readings.get("cp1252", ("", ""))
    if text and all(map(_WESTERN.fullmatch, set(re.findall(r"[^\0-\x7f]+", text)))):
        notes.append(
            f"{source} is not UTF-8, so it was read as Windows-1252, which gives {shown(sample)}. "
            "If that is wrong, give --encoding."
        )
        return text
    choices = ", ".join(f"{page} gives {shown(sample)}" for page, (_, sample) in readings.items())
    raise InputError(
        f"{_place(error, source)}, and the file does not name its code page. Save it as UTF-8, or "
        f"give --encoding{f': {choices}' if choices else ''}."
    )
