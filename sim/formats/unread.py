"""Kinds of file that people may give and that are not read, so that a refusal can name them."""

import re

from sim.errors import InputError

_UNPACK = "Unpack it, and give the file inside."
_EXPORT = "Export the table as CSV or .xlsx."
_RESAVE = "Open it in a spreadsheet, and save it as .xlsx or CSV."
_REWRITE = "Give the shop as benchmark text or a routing table."

_SIGNATURES = {
    b"%PDF-": f"a PDF document. {_EXPORT}",
    b"\x1f\x8b\x08": f"a gzip archive. {_UNPACK}",
    b"7z\xbc\xaf": f"a 7-Zip archive. {_UNPACK}",
    b"Rar!\x1a": f"a RAR archive. {_UNPACK}",
    b"PAR1\x15": f"a Parquet file. {_EXPORT}",
    b"SQLite format 3\0": f"an SQLite database. {_EXPORT}",
}
# The first that matches at the start of the text names it.
_OPENINGS = {
    r"<.*urn:schemas-microsoft-com:office:spreadsheet": f"an Excel 2003 XML file. {_RESAVE}",
    r"<.*<office:document\b": f"a flat OpenDocument file. {_RESAVE}",
    r"(?=<|MIME-Version:).*<(html|table)\b": f"a web page, whatever its name ends in. {_RESAVE}",
    r"<\?xml\b": f"an XML document. {_EXPORT}",
    r"\*{20}.*\n(file with basedata|projects +:)": f"a PSPLIB project, not a job shop. {_REWRITE}",
    r"(?:(?:%|//)[^\n]*+\s++|/\*.*?\*/\s*+)*+\w+ *= *\d+ *;": f"MiniZinc or OPL data. {_REWRITE}",
    r"version https://git-lfs": "a Git LFS pointer, not the file. Fetch it with git lfs pull.",
}
_TOP_CHARACTERS = 4_000


def refuse_known_bytes(content: bytes, source: str) -> None:
    """Say what a binary file is, if its first bytes show that."""
    for signature, problem in _SIGNATURES.items():
        if content.startswith(signature):
            raise InputError(f"{source}: this is {problem}")


def refuse_known_text(text: str, source: str) -> None:
    """Say what a text file is, if its opening shows a format that is not read."""
    top = text[:_TOP_CHARACTERS].lstrip()
    for pattern, problem in _OPENINGS.items():
        if re.match(pattern, top, re.DOTALL | re.IGNORECASE):
            raise InputError(f"{source}: this is {problem}")
