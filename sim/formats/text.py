"""The one place where a user's bytes become text."""

import codecs
import json
from pathlib import Path

from sim.errors import InputError

MAX_FILE_BYTES = 64 * 2**20


def read_text(path: Path) -> str:
    """The file's text with Unix line ends. It is never blank."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give the path of a readable file.") from None
    if len(content) > MAX_FILE_BYTES:
        limit = MAX_FILE_BYTES // 2**20
        raise InputError(f"{path}: the file is past the limit of {limit} MiB. Split the shop.")
    text = _decoded(content, path).lstrip("\ufeff").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file. Give JSON or benchmark text.")
    if not text.strip():
        raise InputError(f"{path}: the file is empty. Save or export it again.")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _decoded(content: bytes, path: Path) -> str:
    # Every format here starts with an ASCII character, which is all that this detection needs.
    encoding = json.detect_encoding(content)
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        if error.end == len(content.removeprefix(codecs.BOM_UTF8)):
            raise InputError(
                f"{path}: the file is cut short in the middle of a character. Save it again."
            ) from None
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"{path}, line {line}: byte 0x{error.object[error.start]:02X} is not valid "
            f"{encoding.upper()}, and the file does not name its encoding. Save it as UTF-8."
        ) from None
