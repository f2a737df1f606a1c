"""`python -m scripts.manual.installs [--only KIND]` runs the worked examples on installed copies.

One is from a wheel and one from a `git+file://` address, both of the last commit. Each gets a new
environment outside the checkout, which is deleted afterwards. Each compiles its own simulator.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from typing import Any

from scripts.manual.pages import DOCS, EXAMPLES
from scripts.manual.running import Reader, StepFailed

ROOT = DOCS.parent


def _quietly(*command: str | Path, **options: Any) -> None:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    if done.returncode:
        raise StepFailed(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")


def _wheel(folder: Path) -> str:
    source = folder / "source"
    _quietly("git", "clone", ROOT, source)
    _quietly(sys.executable, "-m", "build", "--wheel", "--outdir", folder, source)
    return str(next(folder.glob("*.whl")))


def _git_address(_folder: Path) -> str:
    commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=ROOT, text=True).strip()
    return f"git+{ROOT.as_uri()}@{commit}"


def try_install(requirement: str, folder: Path) -> None:
    """Install into a new environment in a folder, and follow each example there."""
    ours = ("PYTHON", "PREFECT_", "DSEVOLVE_")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    environment["XDG_CACHE_HOME"] = str(folder / "cache")
    venv.create(folder / "env", with_pip=True)
    programs = folder / "env" / "bin"
    install = ["install", "--no-compile", "--constraint", str(ROOT / "constraints.txt")]
    _quietly(programs / "pip", *install, requirement, cwd=folder, env=environment)
    for page in EXAMPLES:
        with Reader(folder / page.stem, programs, environment) as reader:
            reader.follow(page)


if __name__ == "__main__":
    sources = {"wheel": _wheel, "git+file": _git_address}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=sources)
    only = parser.parse_args().only
    for kind in [only] if only else sources:
        began = time.monotonic()
        with tempfile.TemporaryDirectory(prefix="dsevolve-install-") as name:
            try:
                try_install(sources[kind](Path(name)), Path(name))
            except StepFailed as failure:
                sys.exit(f"{kind}: {failure}")
        print(f"{kind}: every example ran as shown, in {time.monotonic() - began:.0f} s")
