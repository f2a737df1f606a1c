"""`python process_guard.py COMMAND...` runs a command, and ends it when standard input closes.

That happens when the process that started the guard ends, even by SIGKILL, so no server or worker
is ever left behind. It is run as a script and imports nothing of ours.
"""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

GRACE_SECONDS = 10


def main() -> None:
    """Exit with the command's code, once its whole process group has gone."""
    child = subprocess.Popen(sys.argv[1:], stdin=subprocess.DEVNULL, start_new_session=True)

    def signal_group(number: int) -> None:
        with suppress(ProcessLookupError):
            os.killpg(child.pid, number)

    def watch() -> None:
        while os.read(0, 1):
            pass
        signal_group(signal.SIGTERM)
        with suppress(subprocess.TimeoutExpired):
            child.wait(GRACE_SECONDS)
        signal_group(signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
    code = child.wait()
    signal_group(signal.SIGKILL)
    sys.exit(code)


if __name__ == "__main__":
    main()
