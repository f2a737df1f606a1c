"""What Windows does differently, imitated here: code pages, line ends and files in use."""

import json
import os
import shutil
import subprocess

import pytest

from rules_store.releases import Release
from sim import files
from sim.errors import InputError
from tests.shops import ROOT

NAMES = "Säge", "车床", "🔧"


@pytest.mark.parametrize("code_page", ["cp1252", "ascii"])
def test_json_is_valid_on_a_console_that_is_not_utf8(command, tmp_path, code_page):
    table = tmp_path / "shop.csv"
    rows = "".join(f"{name},1,{name},5\n" for name in NAMES)
    table.write_text(f"job,step,machine,time\n{rows}", "utf-8")
    console = {"fresh": True, "PYTHONIOENCODING": code_page}
    plan = json.loads(command("run", table, "--rule", "SPT", "--json", **console).stdout)
    assert {operation["machine"] for operation in plan["operations"]} == set(NAMES)


def test_a_clone_that_converts_line_ends_has_whole_releases(tmp_path):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    source, clone = tmp_path / "source", tmp_path / "clone"
    shutil.copytree(ROOT / "rules_store" / "shipped", source / "shipped")
    shutil.copy(ROOT / ".gitattributes", source)
    for arguments in (["init"], ["add", "."], ["checkout-index", "--all", f"--prefix={clone}/"]):
        git = ["git", "-C", source, "-c", "core.autocrlf=true", *arguments]
        subprocess.run(git, check=True, capture_output=True)
    manifests = list(clone.rglob("release.json"))
    assert len(manifests) == 4
    for manifest in manifests:
        Release.open(manifest.parent).verify()


@pytest.fixture
def in_use(monkeypatch):
    """Makes renaming fail so many times, as it does on Windows while the file is open."""

    def refuse(times):
        refusals, replace = iter(range(times)), os.replace

        def replace_unless_in_use(source, target):
            if next(refusals, None) is not None:
                raise PermissionError(13, "Access is denied")
            replace(source, target)

        monkeypatch.setattr(os, "replace", replace_unless_in_use)
        monkeypatch.setattr(files.time, "sleep", lambda _seconds: None)

    return refuse


def test_a_file_that_is_open_for_a_moment_is_still_replaced(tmp_path, in_use):
    path = tmp_path / "current"
    path.write_bytes(b"old")
    in_use(3)
    files.write_atomically(path, b"new")
    assert path.read_bytes() == b"new"


def test_a_file_that_stays_open_is_left_whole_and_the_cure_is_named(tmp_path, in_use):
    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"old")
    in_use(100)
    with pytest.raises(InputError, match=r"plan\.xlsx.*has it open, close it"):
        files.save(path, b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
