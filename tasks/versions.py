"""Digests of the source that results depend on."""

from functools import cache
from pathlib import Path

from rules_store.home import sha256

_ROOT = Path(__file__).parents[1]


def source_digest(*patterns: str) -> str:
    """Of the files that match, counted from the folder that holds the packages."""
    sources = sorted(path for pattern in patterns for path in _ROOT.glob(pattern))
    return sha256(b"".join(path.read_bytes() for path in sources))[:16]


@cache
def code_version() -> str:
    """All the code that a task can reach. Prefect's own digest covers the task's body only."""
    return source_digest(
        *(f"{name}/**/*.py" for name in ("sim", "evolution", "selector", "rules_store", "tasks"))
    )


@cache
def simulator_version() -> str:
    """All the code that decides a label."""
    return source_digest("sim/**/*.py", "selector/samples.py")
