"""What the parts of a nightly refresh share."""

from pathlib import Path
from typing import NamedTuple

from rules_store.releases import Release
from selector.evaluation.evidence import Evidence
from tasks.proposers import Author, Connection
from tasks.settings import Profile


class Night(NamedTuple):
    """A refresh's parameters. `salt` is its seed, and `folder` has the user's own scenarios."""

    folder: Path
    generations: int
    new_rules: int
    trials: int | None
    salt: int
    author: Author | None
    connection: Connection
    profile: Profile


class Candidate(NamedTuple):
    """A release that has met the current one, and is yet to be judged. Fields are a `Verdict`'s."""

    release: Release
    base: str
    evidence: Evidence
    work: str
    stand_in: str | None = None
