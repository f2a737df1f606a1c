"""Commands in processes of their own, forked from one that has done the slow imports.

Importing torch, litellm and Prefect takes longer than a tiny build. A forked command has its own
environment, streams, signals and exit code. Prefect reads its settings on import, so it is kept
out of sight until the command imports it, and reads them again then.
"""

import atexit
import gc
import importlib
import json
import logging
import os
import runpy
import select
import signal
import socket
import subprocess
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path

SHIPPED_RULES = "the shipped rules"  # Which a service compiles as it starts.
LIGHT = ("dsevolve.cli", "dsevolve.service.http.server", "uvicorn", SHIPPED_RULES)
HEAVY = (
    "dsevolve.cli",
    *("evolution.archive", "evolution.tuning", "selector.training", "torch._dynamo"),
    *("matplotlib.figure", "matplotlib.backends.backend_agg", "pyarrow.parquet", "litellm"),
    "prefect",
)
HEAVY_COMMANDS = {"build", "bench", "refresh"}
PREFECT_PARTS = ("main", "artifacts", "flow_engine", "task_engine", "workers.process")


def environment_with(changes):
    """This process's, without the settings of any Prefect that it has imported."""
    inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
    return inherited | {name: str(value) for name, value in changes.items()}


@cache
def _parent(modules):
    """A socket to a process that has imported the modules. It ends when the socket closes."""
    ours, theirs = socket.socketpair()
    with theirs:
        process = subprocess.Popen(
            [sys.executable, "-m", __name__, *modules],
            stdin=theirs,
            cwd=Path(__file__).parents[1],
            env=environment_with({}),
        )
    atexit.register(lambda: (ours.close(), process.wait()))
    return ours


class Forked:
    """`python -m MODULE ARGUMENTS`, with as much of `subprocess.Popen` as the tests use."""

    def __init__(self, module, arguments, environment, stderr=2):
        # Without a server to go to, such a command is here to be refused before its slow imports.
        runs_a_flow = HEAVY_COMMANDS.intersection(arguments[:1])
        heavy = runs_a_flow and "PREFECT_API_URL" in environment
        parent = _parent(HEAVY if heavy else LIGHT)
        (ours, theirs), (reading, writing) = socket.socketpair(), os.pipe()
        with ours, theirs:
            socket.send_fds(parent, [b"."], [theirs.fileno(), writing, stderr])
            os.close(writing)
            ours.sendall(json.dumps([module, arguments, environment, str(Path.cwd())]).encode())
            ours.shutdown(socket.SHUT_WR)
            self._reports = ours.makefile("rb", buffering=0)
        self.stdout, self.returncode = os.fdopen(reading), None
        self.pid = int(self._reports.readline())

    def wait(self):
        if self.returncode is None:
            with self._reports:
                self.returncode = int(self._reports.readline())
        return self.returncode

    def poll(self):
        if self.returncode is None and select.select([self._reports], [], [], 0)[0]:
            self.wait()
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            with suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def communicate(self):
        with self.stdout:
            printed = self.stdout.read()
        self.wait()
        return printed, None

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stdout.close()
        self.wait()


def run_forked(module, arguments, environment):
    """As `subprocess.run`, with what was printed as text."""
    with tempfile.TemporaryFile("w+") as errors:
        process = Forked(module, arguments, environment, errors.fileno())
        printed, _ = process.communicate()
        errors.seek(0)
        return subprocess.CompletedProcess(arguments, process.wait(), printed, errors.read())


class _HiddenPrefect:
    """An importer that holds Prefect's modules, and hands them over at the next import."""

    def __init__(self):
        ours = {"DO_NOT_TRACK": "1", "PREFECT_SERVER_ANALYTICS_ENABLED": "false"}
        with tempfile.TemporaryDirectory() as folder:
            os.environ.update(ours, PREFECT_HOME=folder)
            for part in PREFECT_PARTS:
                importlib.import_module(f"prefect.{part}")
        names = [name for name in sys.modules if name.partition(".")[0] == "prefect"]
        self._modules = {name: sys.modules.pop(name) for name in names}
        self._spec = self._modules["prefect"].__spec__
        logging.root.handlers.clear()

    def find_spec(self, name, *_):
        return ModuleSpec(name, self, is_package=True) if name == "prefect" else None

    def create_module(self, _):
        return self._modules["prefect"]

    def exec_module(self, prefect):
        sys.modules.update(self._modules)
        prefect.__spec__ = self._spec
        prefect.context.refresh_global_settings_context()
        prefect.logging.configuration.setup_logging(incremental=False)


def _compile_shipped_rules():
    from rules_store.releases import SHIPPED, Release

    library = Release.open(SHIPPED).library
    library.named(list(library.ids))


def _import(modules):
    gc.set_threshold(100_000)
    for name in modules:
        if name == "litellm":  # Which goes online unless it is imported our way.
            importlib.import_module("evolution.llm.client").load_litellm()
        elif name == SHIPPED_RULES:
            _compile_shipped_rules()
        elif name == "prefect":
            sys.meta_path.insert(0, _HiddenPrefect())
        else:
            importlib.import_module(name)
    importlib.import_module("sim.generation.synthetic").synthetic_skeletons()  # Which are kept.
    assert "prefect" not in sys.modules
    gc.freeze()


def _next_request():
    """Returns in a new process for each request, with its channel and its output streams."""
    with socket.socket(fileno=os.dup(0)) as requests:
        while descriptors := socket.recv_fds(requests, 1, 3)[1]:
            if os.fork() == 0:
                return descriptors
            for descriptor in descriptors:
                os.close(descriptor)
    with suppress(ChildProcessError):  # Collected, so that `time` counts their work.
        while os.waitpid(-1, os.WNOHANG)[0]:
            pass
    os._exit(0)


def _run(channel, stdout, stderr):
    """Forks once more, so that one process is left to report how the command ended."""
    with socket.socket(fileno=channel) as reports, reports.makefile() as request:
        module, arguments, environment, folder = json.load(request)
        if pid := os.fork():
            try:
                os.close(stdout)
                reports.sendall(b"%d\n" % pid)
                reports.sendall(b"%d\n" % os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
            finally:
                os._exit(0)
    for number, descriptor in enumerate((os.open(os.devnull, os.O_RDONLY), stdout, stderr)):
        os.dup2(descriptor, number)
        os.close(descriptor)
    sys.stdout = sys.__stdout__ = os.fdopen(1, "w", closefd=False)
    os.chdir(folder)
    # As `_import` left them: the command will not import litellm again to set them.
    kept = {k: v for k, v in os.environ.items() if k.startswith("LITELLM_")}
    os.environ.clear()
    os.environ.update(kept | environment)
    sys.argv[1:] = arguments
    runpy.run_module(module, run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    _import(sys.argv[1:])
    _run(*_next_request())
