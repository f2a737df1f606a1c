"""Telling whether SQLite's write-ahead log belongs to the database beside it.

SQLite applies any log that it finds, and one of another copy of the database ruins it. So each
transaction leaves a stamp in the database's header, as its `application_id`. The stamp's lower half
is random, and its upper half is the lower half of the stamp before. A log belongs to the database
if its stamps go on from the database's own.
"""

import secrets
import sqlite3
import struct
from contextlib import closing
from pathlib import Path

from sim.errors import StoreError

_HALF = 2**15
# The layout of a log is at https://www.sqlite.org/fileformat2.html#walformat.
_LOG_HEADER = struct.Struct(">8xI4x8s8x")  # The size of a page, and the salts.
_FRAME_HEADER = struct.Struct(">I4x8s8x")  # The number of the page, and the salts.
_STAMP_IN_FIRST_PAGE = struct.Struct(">68xI")


def stamp(database: sqlite3.Connection) -> None:
    """Leave the next stamp, inside a transaction."""
    (last,) = database.execute("pragma application_id").fetchone()
    database.execute(f"pragma application_id = {last % _HALF * _HALF + secrets.randbelow(_HALF)}")


def require_own_log(path: Path) -> None:
    """Refuse a database that was put back, or copied, beside the log of another state of it."""
    log = path.with_name(f"{path.name}-wal")
    if not (stamps := _stamps_in(log)):
        return
    own = _stamp_without_log(path) if path.exists() else None
    belongs = own is not None and (own in stamps or own % _HALF == stamps[0] // _HALF)
    # A log that has changed meanwhile is in use, and may have been folded into the database.
    if not belongs and stamps == _stamps_in(log):
        raise StoreError(
            f"{log} is the log of another copy of {path.name}, and would ruin this one. Nothing "
            "was changed. To use this copy, move the log away. Or put back the journal that the "
            "log belongs to, or use `dsevolve restore`.",
            "mismatched_log",
        )


def _stamps_in(log: Path) -> list[int]:
    """Those of a log's transactions, oldest first."""
    try:
        content = log.read_bytes()
    except FileNotFoundError:
        return []
    if len(content) < _LOG_HEADER.size:
        return []
    page_size, salts = _LOG_HEADER.unpack_from(content)
    frame_size = _FRAME_HEADER.size + max(page_size, _STAMP_IN_FIRST_PAGE.size)
    return [
        _STAMP_IN_FIRST_PAGE.unpack_from(content, start + _FRAME_HEADER.size)[0]
        for start in range(_LOG_HEADER.size, len(content) - frame_size + 1, frame_size)
        if _FRAME_HEADER.unpack_from(content, start) == (1, salts)
    ]


def _stamp_without_log(path: Path) -> int:
    # Closing a file that Python has opened would drop the locks that SQLite holds in this process.
    with closing(sqlite3.connect(f"{path.absolute().as_uri()}?immutable=1", uri=True)) as database:
        # After a crash in mid-fold the header may count pages that only the log has.
        database.execute("pragma writable_schema = on")
        return int(database.execute("pragma application_id").fetchone()[0])
