"""The folder where state lives, and files in it that are named by their content."""

import hashlib
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from pydantic import BaseModel, ConfigDict, Field

from sim.errors import StoreError
from sim.files import make_writable, write_atomically

# Holds a backup's files while they are moved into place.
RESTORING = "restoring"


def home_folder() -> Path:
    """`DSEVOLVE_HOME`, or `~/.dsevolve`."""
    return Path(os.environ.get("DSEVOLVE_HOME") or "~/.dsevolve").expanduser().absolute()


def sha256(content: bytes) -> str:
    """The digest that names and guards a file."""
    return hashlib.sha256(content).hexdigest()


class Stored(BaseModel):
    """A file in the home. `path` is relative to it, so a home can be moved."""

    model_config = ConfigDict(frozen=True)

    path: str = Field(pattern=r"^[a-z_]+/[0-9a-f]+\.[a-z]+$")
    sha256: str


@dataclass(frozen=True)
class Home:
    """A file's name follows from its content, so two writers can never disagree about one."""

    root: Path

    @classmethod
    def from_environment(cls) -> Self:
        """The one in `home_folder`, unless it is half restored."""
        if os.path.isdir((root := home_folder()) / RESTORING):  # noqa: PTH112 - It never raises.
            raise StoreError(
                f"{root}: a restore is under way, or was cut off. Run `dsevolve restore` again."
            )
        return cls(root)

    def inbox(self) -> Path:
        """The folder where a refresh looks for the user's own scenarios."""
        self.require_writable()
        (self.root / "scenarios").mkdir(exist_ok=True)
        return self.root / "scenarios"

    def write(self, path: str, content: bytes) -> None:
        """Write a file atomically."""
        try:
            write_atomically(self.root / path, content)
        except OSError as error:
            raise self.unwritable(error) from None

    def require_writable(self) -> None:
        """Make the folder, or say why it cannot be used."""
        try:
            make_writable(self.root)
        except OSError as error:
            raise self.unwritable(error) from None

    def unwritable(self, error: OSError) -> StoreError:
        """The error for a write that failed."""
        return StoreError(
            f"{error.filename or self.root}: cannot be written ({error.strerror}). Make room, or "
            "set DSEVOLVE_HOME to a folder that you can write to."
        )

    def put(self, folder: str, content: bytes, suffix: str = ".parquet") -> Stored:
        """Store content and say where."""
        digest = sha256(content)
        stored = Stored(path=f"{folder}/{digest[:24]}{suffix}", sha256=digest)
        if not self.holds(stored):
            self.write(stored.path, content)
        return stored

    def get(self, stored: Stored) -> bytes:
        """Content that `put` stored, verified."""
        return read_verified(self.root / stored.path, stored.sha256, "Run the build again.")

    def holds(self, stored: Stored) -> bool:
        """Whether the file is there and whole."""
        try:
            self.get(stored)
        except StoreError:
            return False
        with suppress(OSError):
            os.utime(self.root / stored.path)  # Pruning spares what is in use.
        return True


def read_verified(path: Path, digest: str, fix: str) -> bytes:
    """A file's content, if it is what was written."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise StoreError(f"{path}: {error.strerror}. {fix}") from None
    if sha256(content) != digest:
        raise StoreError(f"{path}: the file is damaged; its checksum does not match. {fix}")
    return content
