"""Writing a file so that a reader sees all of it or none of it."""

import os
import tempfile
import time
import uuid
from pathlib import Path

from sim.errors import InputError

# Seconds between tries at a file that is in use: about two in all.
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0)


def move(source: Path, target: Path) -> None:
    """Rename a file over another, or a folder, waiting briefly while either is in use.

    Windows refuses that while any program has one of them open. A reader or a virus scanner
    soon lets go.
    """
    for pause in _PAUSES:
        try:
            source.replace(target)
            return
        except PermissionError:
            time.sleep(pause)
    source.replace(target)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` in one step. If the write fails, what was there is untouched."""
    if path.exists() and not path.is_file() and not path.is_dir():
        path.write_bytes(content)  # A pipe or a device must not be renamed over.
        return
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        move(partial, path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from error
    finally:
        partial.unlink(missing_ok=True)


def save(path: Path, content: bytes) -> None:
    """Write a file that the user asked for, or say why that cannot be done."""
    try:
        write_atomically(path, content)
    except OSError as error:
        in_use = isinstance(error, PermissionError) and path.is_file()
        cure = "If a program has it open, close it. Or give" if in_use else "Give"
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). {cure} another path."
        ) from None


def make_writable(folder: Path) -> None:
    """Make a folder, and raise `OSError` unless a file can be written in it."""
    folder.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()


def require_folder(folder: Path) -> None:
    """Make a folder that the user asked for, or say before any long work why it will not do."""
    try:
        make_writable(folder)
    except OSError as error:
        raise InputError(
            f"{folder}: cannot be used as a folder ({error.strerror}). Give another path."
        ) from None
