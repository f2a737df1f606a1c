"""Digests of the source that results depend on."""

from functools import cache
from pathlib import Path

from rules_store.home import sha256

_ROOT = Path(__file__).parents[1]

# The code that decides a label: which scenario, which states of it, and what is measured there.
LABEL_SOURCES = (
    "sim/model/**/*.py",
    "sim/calendars/**/*.py",
    "sim/native/**/*.py",
    "sim/rules/**/*.py",
    "sim/kernel/**/*.py",
    # The fluid load sets a generated scenario's horizon.
    *(f"sim/analysis/{name}.py" for name in ("bounds", "demands", "paths", "short_jobs", "supply")),
    *(f"sim/generation/{name}.py" for name in ("lines", "restocking")),
    *(f"sim/generation/{name}.py" for name in ("due_dates", "generator", "splits", "varied")),
    *(
        f"sim/generation/{name}.py"
        for name in ("conditions", "job_shops", "projects", "streams", "synthetic", "workshops")
    ),
    "sim/generation/plants/*.py",
    "sim/twin/*.py",
    "selector/evaluation/scales.py",
    "selector/fingerprint.py",
    "selector/samples.py",
    "tasks/scenarios.py",
    "tasks/work.py",
)


def source_files(*patterns: str) -> list[Path]:
    """The files that match glob patterns, counted from the folder that holds the packages.

    Raises:
        FileNotFoundError: a pattern matches nothing, as happens when a file is moved.
    """
    found: set[Path] = set()
    for pattern in patterns:
        if not (matches := set(_ROOT.glob(pattern))):
            raise FileNotFoundError(f"no source file matches {pattern}. Correct the pattern.")
        found |= matches
    return sorted(found)


def source_digest(*patterns: str) -> str:
    """A short digest of the content of the `source_files`."""
    return sha256(b"".join(path.read_bytes() for path in source_files(*patterns)))[:16]


@cache
def code_version() -> str:
    """All the code that a task can reach. Prefect's own digest covers the task's body only."""
    return source_digest(
        *(f"{name}/**/*.py" for name in ("sim", "evolution", "selector", "rules_store", "tasks")),
        "evolution/fitted_rules/*.json",
        "sim/rules/*.json",
    )


@cache
def simulator_version() -> str:
    """The digest of the `LABEL_SOURCES`. Labels of another version are made again."""
    return source_digest(*LABEL_SOURCES)
