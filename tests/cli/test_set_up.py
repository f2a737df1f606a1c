"""Installing dsevolve, and importing it beside a user's own files."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PACKAGES = ("dsevolve", "evolution", "flows", "rules_store", "selector", "sim", "tasks")


def python(folder, *arguments, first_on_path=()):
    path = os.pathsep.join(map(str, [*first_on_path, ROOT]))
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )


def users_module(folder, name):
    file = folder / name if name.endswith(".py") else folder / name / "__init__.py"
    file.parent.mkdir(exist_ok=True)
    file.write_text("print('mine')\n")
    return folder / name


@pytest.mark.parametrize("name", ["sim", "selector.py", "evolution.py"])
def test_a_module_that_hides_ours_is_named_with_the_cure_and_is_not_run(tmp_path, name):
    theirs = users_module(tmp_path, name)
    (tmp_path / "script.py").write_text("import dsevolve\n")
    done = python(tmp_path, "script.py")
    assert done.stdout == ""
    assert f"{theirs} hides the package" in done.stderr
    assert f"Rename it, for example to my_{name}" in done.stderr


def test_a_script_keeps_its_own_tasks_and_flows_and_a_folder_of_data_called_sim(tmp_path):
    users_module(tmp_path, "tasks.py")
    users_module(tmp_path, "flows")
    (tmp_path / "sim").mkdir()
    slow = {"jinja2", "prefect", "torch", "duckdb", "pandas", "polars", "matplotlib"}
    script = f"import sys, dsevolve, tasks, flows\nprint(*{slow} & set(sys.modules))\n"
    (tmp_path / "script.py").write_text(script)
    done = python(tmp_path, "script.py")
    assert done.stdout.split() == ["mine", "mine"], done.stderr


def test_the_command_passes_over_tasks_in_the_working_folder(tmp_path):
    users_module(tmp_path, "tasks.py")
    done = python(tmp_path, "-m", "dsevolve", "rules", "--terminals")
    assert "work_left" in done.stdout, done.stderr


def test_the_command_names_tasks_that_come_first_on_the_path(tmp_path):
    theirs = users_module(tmp_path, "tasks.py")
    done = python(tmp_path, "-m", "dsevolve", "--version", first_on_path=[tmp_path])
    assert f"{theirs} hides the package" in done.stderr


@pytest.mark.parametrize(("target", "wanted"), [("demo", "."), ("test", ".[dev,cpsat,dask]")])
def test_make_installs_only_what_a_target_needs(target, wanted):
    command = ["make", "--dry-run", "--always-make", target]
    printed = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout
    (install,) = (line for line in printed.splitlines() if "--editable" in line)
    assert f"--constraint constraints.txt --editable '{wanted}';" in install


def test_the_wheel_carries_every_file_of_the_packages(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    (wheel,) = tmp_path.glob("*.whl")
    files = {
        path.relative_to(ROOT).as_posix()
        for package in PACKAGES
        for path in (ROOT / package).rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    assert files - set(zipfile.ZipFile(wheel).namelist()) == set()
