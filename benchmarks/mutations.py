"""Random damage to text, JSON and workbooks, for `fuzz.py`."""

import io
import json
import re
import zipfile
from collections.abc import Sequence
from random import Random
from typing import Any

_WORD = re.compile(r"\w+(?:[.:/-]\w+)*|\s|.", re.DOTALL)
_XML_VALUE = re.compile(r'(?<==")[^"<]*(?=")|(?<=>)[^<]+(?=<)')
_XML_TAG = re.compile(r"(<[^<>]*>)")

ODD_WORDS = (
    *("", "0", "-0", "-1", "1", "2", "0.5", "1,5", "1,250", "1.0", "007", "1e15", "1e308", "1e999"),
    *("1e-320", "nan", "inf", "2001", "250000", "999999999", "9" * 30, "9" * 5000, "²", "٣", "½"),
    *(
        "1:30",
        "60:00",
        "99:99",
        "24:00",
        "2 h",
        "1 day, 2:00:00",
        "50%",
        "0001-01-01",
        "1900-01-01",
    ),
    *("9999-12-31 23:59", "2026-02-30", "03/04/2026", "2026-03-29 02:30", "2026-10-25T02:30+99:00"),
    *(
        '"',
        "'",
        ",",
        ";",
        "|",
        "/",
        "\t",
        "\n",
        "\r",
        "\0",
        "#",
        "-",
        "=",
        "(",
        ")",
        "[",
        "{",
        "\\",
    ),
    *("\xa0", "\x1a", "\x85", "\u2028", "\ufeff", "İ", "ß", "车", "😀", "\\ud800", "x" * 300),
    *(
        "M1, M2",
        "Total",
        "#N/A",
        "null",
        "true",
        "_x000D_",
        "_xD800_",
        "+++",
        "instance a",
        "Times",
    ),
)
_ODD_VALUES: Any = (None, True, 0, -1, 1.5, 10**30, 1e308, "", "x", "\ud800", [], [[]], [None], {})


def mutated_text(text: str, others: Sequence[str], rng: Random) -> str:
    """Text with a word or a line changed. New ones come from `others` or are odd."""
    other = rng.choice(others)
    if rng.random() < 0.3:
        return "\n".join(_edited(text.split("\n"), other.split("\n"), rng))
    new = ODD_WORDS if rng.random() < 0.5 else _WORD.findall(other[:2000])
    return "".join(_edited(_WORD.findall(text), new, rng))


def mutated_table(text: str, others: Sequence[str], rng: Random) -> str:
    """CSV with a cell changed, or with a column added, as from another table, or removed."""
    rows, donor = (
        [line.split(",") for line in t.splitlines()] or [[""]] for t in (text, rng.choice(others))
    )
    column = rng.randrange(len(donor[0]))
    cells = [row[column] if column < len(row) else "" for row in donor]
    match rng.randrange(4):
        case 0:
            rows = [[*row, rng.choice(cells) if i else cells[0]] for i, row in enumerate(rows)]
        case 1:
            rows = [row[:column] + row[column + 1 :] for row in rows]
        case way:
            row = rng.choice(rows)
            row[rng.randrange(len(row))] = rng.choice(cells if way == 2 else ODD_WORDS)
    return "".join(",".join(row) + "\n" for row in rows)


def mutated_json(text: str, others: Sequence[str], rng: Random) -> str:
    """JSON that is still well formed, with a value changed, or one added or removed."""
    try:
        root, donor = [json.loads(text)], [json.loads(rng.choice(others))]
        parent, key = rng.choice(_places(root))
        donor_parent, donor_key = rng.choice(_places(donor))
    except (ValueError, RecursionError):
        return mutated_text(text, others, rng)
    match rng.randrange(4):
        case 0 if parent is not root:
            del parent[key]
        case 1 if isinstance(parent, dict):
            parent[str(donor_key)] = donor_parent[donor_key]
        case 2:
            parent[key] = donor_parent[donor_key]
        case _:
            parent[key] = rng.choice(_ODD_VALUES)
    return json.dumps(root[0])


def mutated_bytes(content: bytes, rng: Random) -> bytes:
    """Bytes that are cut short, or have a few overwritten."""
    at = rng.randrange(len(content) + 1)
    new = rng.choice(
        (rng.randbytes(1), b"\0\0\0\0", b"\xff\xff", b"\x01\0\0\0", b"\xff\xff\xff\x7f")
    )
    return content[:at] if rng.random() < 0.1 else content[:at] + new + content[at + len(new) :]


def mutated_workbook(content: bytes, rng: Random) -> bytes:
    """A workbook that is still a whole zip file, with a value or a tag changed in one part."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = {name: archive.read(name) for name in archive.namelist()}
    except Exception:  # It is an .xls file, or was damaged before.
        return mutated_bytes(content, rng)
    names = [name for name in parts if re.search("sheet|content.xml|Strings|styles|book", name)]
    if not names:
        return mutated_bytes(content, rng)
    name = rng.choice(names)
    xml = parts[name].decode(errors="replace")
    if rng.random() < 0.8 and (values := list(_XML_VALUE.finditer(xml))):
        old, new = rng.choice(values), rng.choice((rng.choice(values)[0], rng.choice(ODD_WORDS)))
        xml = xml[: old.start()] + new + xml[old.end() :]
    else:
        pieces = _XML_TAG.split(xml)
        xml = "".join(_edited(pieces, pieces, rng))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for each, data in (parts | {name: xml.encode()}).items():
            archive.writestr(zipfile.ZipInfo(each), data)
    return buffer.getvalue()


def _edited(pieces: list[str], new: Sequence[str], rng: Random) -> list[str]:
    at, fresh = rng.randrange(len(pieces) + 1), [rng.choice(new or ODD_WORDS)]
    before, here, after = pieces[:at], pieces[at : at + 1], pieces[at + 1 :]
    match rng.randrange(12):
        case 0:
            return before
        case 1:
            return (
                before
                + pieces[at : at + rng.randint(1, 4)] * rng.choice((1, 3, 100))
                + here
                + after
            )
        case 2:
            return before + after[:1] + here + after[1:]
        case 3 | 4:
            return before + after
        case 5 | 6:
            return before + fresh + here + after
    return before + fresh + after


def _places(value: Any) -> list[tuple[Any, Any]]:
    """Every container inside a value, with each of its keys."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    return [place for key in keys for place in ((value, key), *_places(value[key]))]
