import shutil
from pathlib import Path

import grimp
import pytest

from dsevolve.service import snapshots
from tasks import versions

ROOT = Path(versions.__file__).parents[1]
# These word errors, and write the files of compiled code.
HARMLESS = {"sim/errors.py", "sim/files.py"}


@pytest.mark.parametrize(
    ("file", "relabels"),
    [
        ("sim/kernel/steps/dispatch.py", True),
        ("sim/rules/terminals.py", True),
        ("sim/generation/generator.py", True),
        ("selector/fingerprint.py", True),
        ("sim/formats/spreadsheets.py", False),
        ("sim/plot/gantt.py", False),
        ("sim/reference/simulator.py", False),
    ],
)
def test_only_a_change_to_what_decides_a_label_relabels(tmp_path, monkeypatch, file, relabels):
    for name in ("sim", "selector", "tasks"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__"))
    before = versions.simulator_version()
    monkeypatch.setattr(versions, "_ROOT", tmp_path)
    (tmp_path / file).write_text((tmp_path / file).read_text() + "# changed\n")
    assert (versions.simulator_version.__wrapped__() != before) == relabels


@pytest.mark.parametrize(
    ("patterns", "modules"),
    [
        (versions.LABEL_SOURCES, ["selector.samples", "sim.generation.varied"]),
        (snapshots.SOURCES, ["sim.kernel.reported", "sim.kernel.steps.__main__"]),
    ],
    ids=["labels", "snapshots"],
)
def test_a_digest_covers_all_that_its_code_imports(patterns, modules):
    graph = grimp.build_graph("sim", "selector", cache_dir=None)
    reached = {name for module in modules for name in graph.find_upstream_modules(module)}
    paths = [ROOT.joinpath(*name.split(".")) for name in (*modules, *reached)]
    files = {path / "__init__.py" if path.is_dir() else path.with_suffix(".py") for path in paths}
    left_out = files - set(versions.source_files(*patterns))
    assert {path.relative_to(ROOT).as_posix() for path in left_out} <= HARMLESS


def test_a_pattern_that_matches_no_file_is_an_error():
    with pytest.raises(FileNotFoundError, match=r"sim/moved/\*\.py"):
        versions.source_digest("sim/kernel/*.py", "sim/moved/*.py")
