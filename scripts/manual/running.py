"""Carrying out a worked example's steps in a folder, as its reader would."""

import os
import signal
import socket
import subprocess
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from scripts.manual.pages import Step, steps_of

SHOWN_PORT = 8000


class StepFailed(Exception):
    """A step did not end, or did not print, as its page says."""


class Reader:
    """Runs steps in an empty folder with a home of its own. Background steps end with its `with`.

    The live service gets a free port in place of the pages' own, which may be in use.

    Args:
        programs: the folder that holds `dsevolve` and `python`.
    """

    def __init__(self, folder: Path, programs: Path, environment: Mapping[str, str]) -> None:
        self.folder, self.home = folder / "work", folder / "home"
        self.folder.mkdir(parents=True)
        self.environment = {
            **environment,
            "PATH": os.pathsep.join([str(programs), environment["PATH"]]),
            "DSEVOLVE_HOME": str(self.home),
            "no_proxy": "127.0.0.1",
        }
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self._port = probe.getsockname()[1]
        self._background = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._background.close()

    def follow(self, page: Path) -> None:
        """Run all of a page's steps, and compare the shape of each output with the one shown."""
        for step in steps_of(page):
            printed = self.run(step)
            if step.shown is not None and step.shape(printed) != step.shape(step.shown):
                raise StepFailed(
                    f"{page.name} shows another output for\n{step.code}It now prints:\n{printed}\n"
                    "If that is right, rewrite the page with `make manual-examples`."
                )

    def run(self, step: Step) -> str:
        """What a step prints, with the port and the paths that a reader would see."""
        code = self.with_own_port(step.code)
        if step.background:
            printed = self._start(code)
        else:
            done = self.execute(step.language, code)
            if done.returncode != step.exit:
                raise StepFailed(f"{code}ended with {done.returncode}:\n{done.stdout}{done.stderr}")
            printed = done.stdout
        printed = printed.replace(f":{self._port}", f":{SHOWN_PORT}")
        return printed.replace(str(self.home), "~/.dsevolve").replace(f"{self.folder}/", "")

    def with_own_port(self, text: str) -> str:
        """A command or an address, for the service that this reader starts."""
        text = text.replace("dsevolve serve", f"dsevolve serve --port {self._port}")
        return text.replace(f"127.0.0.1:{SHOWN_PORT}", f"127.0.0.1:{self._port}")

    def execute(self, language: str, code: str) -> subprocess.CompletedProcess[str]:
        """Run code to its end."""
        program = ["python"] if language == "python" else ["bash", "-e", "-o", "pipefail"]
        return subprocess.run(
            [*program, "-c", code],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
        )

    def _start(self, command: str) -> str:
        process = subprocess.Popen(
            ["bash", "-c", f"exec {command}"],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            encoding="utf-8",
        )
        self._background.enter_context(process)
        self._background.callback(process.send_signal, signal.SIGTERM)
        assert process.stdout
        if not (line := process.stdout.readline()):
            raise StepFailed(f"{command}ended with {process.wait()}, and should have gone on.")
        return line
