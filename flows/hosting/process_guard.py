"""`python process_guard.py COMMAND...` runs a command, and ends it when standard input closes.

That happens when the process that started the guard ends, even by SIGKILL. However the command
ends, the processes that it started end with it, so no server, worker or run is left behind. It is
run as a script and imports nothing of ours.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from typing import Any

import psutil

GRACE_SECONDS = 10
_LOOK_SECONDS, _WAIT_SECONDS = 1, 0.1
_MOST_KILLS = 100  # One that is stuck in the kernel may never go.

# Arguments of `Popen` that keep a terminal's Ctrl-C from the new process.
OWN_GROUP: dict[str, Any]
if sys.platform == "win32":
    OWN_GROUP = {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP}
else:
    OWN_GROUP = {"start_new_session": True}


class Family:
    """A process and its descendants. They are remembered, since an orphan cannot be traced.

    A process group would not do: Prefect's worker gives each run a group of its own.
    """

    def __init__(self, pid: int) -> None:
        self._pid = pid
        self._members = [psutil.Process(pid)]

    def look(self) -> list[psutil.Process]:
        """Take note of new members, and give those that are alive."""
        found: list[psutil.Process] = []
        for member in self._members:
            if member not in found and member.is_running():
                with suppress(psutil.Error):
                    found += [member, *member.children(recursive=True)]
        self._members = [member for member in found if _is_alive(member)]
        return self._members

    def end(self) -> None:
        """Ask them to stop, and kill those that have not after `GRACE_SECONDS`."""
        self._ask_to_stop()
        deadline = time.monotonic() + GRACE_SECONDS
        while self.look() and time.monotonic() < deadline:
            time.sleep(_WAIT_SECONDS)
        for _ in range(_MOST_KILLS):
            if not self.look():
                return
            for member in self._members:
                with suppress(psutil.Error):
                    member.kill()
            time.sleep(_WAIT_SECONDS)

    def _ask_to_stop(self) -> None:
        """Signal the first process, its children and any orphans. They tell the rest."""
        members = self.look()
        lower = {member.pid for member in members} - {self._pid}
        for member in members:
            with suppress(psutil.Error, OSError):
                if sys.platform == "win32":
                    if member.pid == self._pid:  # Only a group's leader can be sent this.
                        member.send_signal(signal.CTRL_BREAK_EVENT)
                elif member.ppid() not in lower:
                    member.terminate()


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.status() != psutil.STATUS_ZOMBIE
    return False


def main() -> None:
    """Exit with the command's code, once it and its descendants have gone."""
    stop = threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, **OWN_GROUP)
    family = Family(child.pid)

    def watch_input() -> None:
        with suppress(OSError):
            while os.read(0, 1):
                pass
        stop.set()

    def watch_child() -> None:
        child.wait()
        stop.set()

    for watch in (watch_input, watch_child):
        threading.Thread(target=watch, daemon=True).start()
    while not stop.wait(_LOOK_SECONDS):
        family.look()
    family.end()
    sys.exit(child.wait())


if __name__ == "__main__":
    main()
