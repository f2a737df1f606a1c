"""The code page that a request declares for its body."""

import codecs
from email.message import Message

from sim.errors import shown


def declared_encoding(content_type: str, body: bytes, notes: list[str]) -> str | None:
    """The `charset` of a Content-Type header, or None where the bytes are a better guide.

    Unicode is told from the bytes, and so is a workbook. Many clients declare Latin-1 whatever
    they send, so that yields to a body that is valid UTF-8.
    """
    header = Message()
    header["content-type"] = content_type
    charset = header.get_content_charset()
    if not charset or body.isascii() or b"\0" in body:
        return None
    try:
        "".encode(charset)  # Refuses codecs that are not for text.
        name = codecs.lookup(charset).name
    except (LookupError, ValueError):
        notes.append(f"the declared charset {shown(charset)} is not known, and was left unused.")
        return None
    if name == "ascii" or name.startswith("utf"):
        return None
    if name not in ("iso8859-1", "cp1252"):
        return name
    try:
        body.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"  # As browsers read Latin-1.
    notes.append(f"the body is UTF-8, and was read so, though its declared charset is {charset}.")
    return None
