"""The process guard, alone. It lives in `flows`, but needs no Prefect."""

import subprocess
import sys

import psutil
import pytest

from tests.shops import ROOT

GUARD = ROOT / "flows" / "hosting" / "process_guard.py"
# As on Windows, there are no process groups to signal.
WITHOUT_GROUPS = (
    "import os, runpy, sys; del os.killpg, os.getpgid; sys.argv.pop(0); "
    "guard = runpy.run_path(sys.argv[0])['main']; guard.__globals__['GRACE_SECONDS'] = 0.2; guard()"
)
# A worker whose run has a session of its own, and ignores a polite request to stop.
RUN = (
    "import os, signal, time; signal.signal(signal.SIGTERM, signal.SIG_IGN); "
    "print(os.getpid(), flush=True); time.sleep(600)"
)
WORKER = f"import subprocess as s; s.run({[sys.executable, '-c', RUN]}, start_new_session=True)"


@pytest.mark.parametrize("ending", ["input closes", "SIGTERM"])
def test_the_guard_ends_every_descendant_without_process_groups(ending):
    line = [sys.executable, "-c", WITHOUT_GROUPS, GUARD, sys.executable, "-c", WORKER]
    with subprocess.Popen(line, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as guard:
        run = psutil.Process(int(guard.stdout.readline()))
        try:
            guard.stdin.close() if ending == "input closes" else guard.terminate()
            guard.wait(60)
            assert not run.is_running() or run.status() == psutil.STATUS_ZOMBIE
        finally:
            if run.is_running():
                run.kill()
