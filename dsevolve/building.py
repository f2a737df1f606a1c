"""`build` of the Python API, which runs the command's work in a process of its own.

Prefect reads its settings once, takes over logging and signals, and keeps its server until the
process ends. None of that may happen to a notebook, which also has an event loop running and may
have its own `tasks` or `flows`. `dsevolve.build_process` is the other end.
"""

import json
import os
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from dsevolve.arguments import Skeletons, as_typed, require_count, require_scenarios
from sim.errors import DsevolveError, InputError, RuleError, StoreError, shown
from sim.formats.documents import scenario_json

# Each comes before any that it is a kind of.
ERRORS = (RuleError, InputError, StoreError, DsevolveError)
REQUEST, REPLY = "request.json", "reply.json"


def build(
    skeletons: Skeletons | None = None,
    *,
    profile: str = "quick",
    seed: int = 0,
    objective: str | None = None,
    **options: object,
) -> str:
    """Evolve a library, train its selector, and make them the release that `run` uses if better.

    It prints what `dsevolve build` prints, which ends by saying whether the build beat the current
    release and so replaced it. An interrupt stops it, and the same call then goes on from the work
    that was done.

    Args:
        skeletons: the shops to learn from: a scenario, a list of them, or a folder of shop files.
            By default, the synthetic shops.
        profile: `tiny` is for tests, `quick` takes a few minutes, and `paper` is for results.
        seed: the same seed gives the same release on the same machine.
        objective: `makespan`, `on_time`, `tardiness` or `flow_time`. Each has a release of its own.
            By default it is `on_time` if any of the shops has a due date, or else `makespan`.
        **options: any other of the command's, such as `model="dashscope/qwen-plus"`,
            `max_cost=5` or `personas=False`. `promote="always"` makes the build current even if it
            is not better.

    Returns:
        The id of the release that was built, whether or not it became current.

    Raises:
        InputError: a shop or an argument is wrong.
        StoreError: the home cannot be written.
        DsevolveError: the build failed, was cancelled, or awaits the answers to a batch.

    Examples:
        >>> release = dsevolve.build(dsevolve.load("examples/routing.csv"))
    """
    require_count("seed", seed, least=0)
    with tempfile.TemporaryDirectory(prefix="dsevolve-") as name:
        folder = Path(name)
        if not isinstance(skeletons, str | os.PathLike | None):
            (shops := folder / "skeletons").mkdir()
            for number, shop in enumerate(require_scenarios(skeletons)):
                (shops / f"{number:06}.json").write_text(scenario_json(shop), "utf-8")
            skeletons = shops
        named = {"skeletons": skeletons, "profile": profile, "seed": seed, "objective": objective}
        (folder / REQUEST).write_text(json.dumps(as_typed(named | options), default=_as_json))
        code = _run(folder)
        if not (folder / REPLY).exists():
            raise DsevolveError(f"the build ended with exit code {code}. See what it printed.")
        reply = json.loads((folder / REPLY).read_text())
    if "error" in reply:
        raise next(kind for kind in ERRORS if kind.__name__ == reply["error"])(reply["message"])
    return str(reply["release"])


def _as_json(value: Any) -> object:
    if getattr(value, "shape", None) == ():  # One of NumPy's numbers.
        return value.item()
    raise InputError(f"{shown(value)} cannot be an option. Give text, a number, True or False.")


def _run(folder: Path) -> int:
    """Run the build and print its lines. It stops when its input closes, even if we are killed."""
    with subprocess.Popen(
        [sys.executable, "-P", "-u", "-m", "dsevolve.build_process", folder],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        env=_environment(),
        start_new_session=True,  # An interrupt must reach it only once, and so only through us.
    ) as process:
        assert process.stdout
        try:
            for line in process.stdout:
                print(line, end="", flush=True)
            return process.wait()
        except BaseException:
            try:
                process.communicate()
            finally:
                process.kill()  # After a second interrupt.
            raise


def _environment() -> dict[str, str]:
    environment = os.environ | {"PYTHONIOENCODING": "utf-8:backslashreplace"}
    environment.setdefault("NUMBA_DISABLE_JIT", "1")  # As the command does.
    environment.pop("FORCE_COLOR", None)  # Jupyter sets it, and each frame of a bar would be kept.
    root = Path(__file__).resolve().parents[1]
    if root != Path(sysconfig.get_path("purelib")).resolve():
        paths = str(root), environment.get("PYTHONPATH")
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return environment
