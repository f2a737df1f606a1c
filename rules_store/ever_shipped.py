"""The rules of every release that the package has ever shipped.

Users' programs name these rules by id, so an id must outlive the release that it came in. The
folder has one file for each release. `scripts/ship.py` adds to it, and nothing is ever removed.
"""

import shutil
from dataclasses import replace
from pathlib import Path

from evolution.member import Member
from rules_store.releases import MANIFEST, Release, shipped_folder
from rules_store.tables import decode_members, encode_members
from sim.files import write_atomically

FOLDER = Path(__file__).parent / "shipped_rules"


def members_with(rule_id: str) -> dict[str, Member]:
    """The rules, by id, of a shipped release that has some rule. Empty if none has it."""
    for path in sorted(FOLDER.glob("*.parquet")):
        members = {member.id: member for member in decode_members(path.read_bytes())}
        if rule_id in members:
            return members
    return {}


def remember(release: Release) -> None:
    """Keep a release's library and archive, unless they are kept already."""
    path = FOLDER / f"{release.manifest.id}.parquet"
    if not path.exists():
        # Only a search needs the traces, and they are much of the size.
        members = (replace(member, trace=()) for member in release.members() + release.archive())
        write_atomically(path, encode_members(members))


def ship(release: Release) -> None:
    """Make a release the one in the package, and keep its rules and those of the one before."""
    folder = shipped_folder(release.objective)
    if (folder / MANIFEST).exists():
        remember(Release.open(folder))
    remember(release)
    shutil.copytree(release.folder, folder, dirs_exist_ok=True)
