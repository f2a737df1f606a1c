"""`python quick_start.py ARGUMENTS...` is Prefect's command line, with less garbage collection.

It is run as a script and imports nothing of ours.
"""

import atexit
import gc
import runpy


def collect_garbage_seldom() -> None:
    """Save a fifth of the time that importing Prefect takes, and much the same for torch.

    Their imports make objects that live on, which Python would search for cycles after each few
    hundred new ones, and again at exit.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


if __name__ == "__main__":
    collect_garbage_seldom()
    runpy.run_module("prefect", run_name="__main__", alter_sys=True)
