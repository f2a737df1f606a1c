"""Builds, refreshes and live events under `dsevolve up`, with a mishap at a random moment of each.

After every round nothing may be lost, no run may be stuck, no process may be left over, and a
cancelled run must not have promoted. A round's draws follow from its number, so `--first N` with
the same `--home` goes on from there. Only processes that it started are signalled. It needs POSIX.
"""

import argparse
import os
import random
import signal
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any, TypeVar

import httpx
import psutil

from flows.hosting.process_guard import Family
from flows.hosting.server import api_address, free_port
from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.journal import Journal
from sim.errors import InputError

Found = TypeVar("Found")
Run = dict[str, Any]

SHOP = Path(__file__).parents[1] / "examples" / "flexible.txt"
PATIENCE_SECONDS = 600
UNDER_WAY = ["PENDING", "RUNNING", "CANCELLING"]
FINAL = ["COMPLETED", "FAILED", "CRASHED", "CANCELLED"]
ANY = ["SCHEDULED", *UNDER_WAY, *FINAL]
# Ten rounds hold each of these once. "run" is the process of the build or the refresh.
MISHAPS = (
    *("none", "cancel", "cancel", "cancel", "Ctrl-C up", "SIGKILL up"),
    *("SIGKILL worker", "SIGKILL server", "SIGKILL run", "Ctrl-C run"),
)
# When a mishap comes: while the worker starts the run, at any time in its work, or between the
# storing of its release and its end, which is when it promotes. Thirty rounds try each with each.
PHASES = "start", "work", "end"
EDGE_SECONDS = {"build": {"start": 6.0, "end": 3.0}, "refresh": {"start": 6.0, "end": 0.5}}
LAST_SEED = 1_000_000


def until(what: str, look: Callable[[], Found | None], pause: float = 0.5) -> Found:
    """The first true result of `look`, which may fail while a server is away."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < deadline:
        with suppress(httpx.HTTPError):
            if found := look():
                return found
        time.sleep(pause)
    raise SystemExit(f"FAILED: waited {PATIENCE_SECONDS} s for {what}")


def require(holds: object, fault: str) -> None:
    """End the soak unless something holds."""
    if not holds:
        raise SystemExit(f"FAILED: {fault}")


def spare_port() -> int:
    """A free port below those that the system hands out, so that it stays free between servers."""
    while True:
        with suppress(InputError):
            return free_port(random.randrange(20_000, 30_000))


class Command:
    """A `dsevolve` command, and all the processes that have been seen below it."""

    def __init__(self, home: Home, *arguments: object) -> None:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("PREFECT_")}
        with (home.root / "soak.log").open("a") as log:
            self.process = subprocess.Popen(
                [sys.executable, "-m", "dsevolve", *map(str, arguments)],
                env=inherited | {"DSEVOLVE_HOME": str(home.root)},
                stdout=subprocess.PIPE if arguments[0] == "up" else log,
                stderr=log,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # Even under `&`.
            )
        self.family = Family(self.process.pid)

    def below_guard(self, name: str) -> psutil.Process:
        """The Prefect server or worker of `up`."""
        guards = psutil.Process(self.process.pid).children()
        (guard,) = (each for each in guards if name in each.cmdline())
        return guard.children()[0]

    def stop(self, number: int) -> None:
        """Signal the command alone, and see that nothing of it is left."""
        self.family.look()
        self.process.send_signal(number)
        until("a stopped command's processes to end", lambda: not self.family.look())
        self.process.communicate()


class Floor(threading.Thread):
    """Reports breakdowns and repairs without end, and sends each again until it is answered."""

    def __init__(self, port: int) -> None:
        super().__init__(daemon=True)
        self.shop = f"soak-{time.time_ns()}"
        self.http = httpx.Client(base_url=f"http://127.0.0.1:{port}/shops/", trust_env=False)
        self.answered: list[str] = []

    def run(self) -> None:
        """Open a shop, and report to it."""
        reached = False
        while True:
            time.sleep(0.5)
            if not (reached or self.is_served()):
                continue
            reached = False
            number = len(self.answered)
            kind = "machine_up" if number % 2 else "machine_down"
            event = {"id": str(number), "time": number, "type": kind, "machine": "M2"}
            with suppress(httpx.HTTPError):
                if not number:
                    self.http.put(self.shop, content=SHOP.read_bytes())
                self.http.post(f"{self.shop}/events", json=event).raise_for_status()
                self.answered.append(str(number))
                reached = True

    def is_served(self) -> bool:
        """Whether a process that the soak started listens on the port. No other is sent to."""
        for process in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                for each in process.net_connections("tcp4") if "serve" in process.cmdline() else ():
                    if each.laddr.port == self.http.base_url.port:
                        return True
        return False


class Soak:
    """One home, with `dsevolve up` and the live service kept running in it."""

    def __init__(self, home: Home) -> None:
        self.home, self.port, self.service_port = home, spare_port(), spare_port()
        self.api = httpx.Client(base_url=api_address(self.port), timeout=60, trust_env=False)
        self.floor, self.commands = Floor(self.service_port), list[Command]()
        self.seconds: dict[str, float] = {}  # That each kind of work last took.

    def start(self, *arguments: object) -> Command:
        """Start a command."""
        self.commands.append(Command(self.home, *arguments))
        return self.commands[-1]

    def start_up(self) -> None:
        """Start `dsevolve up`, and wait until it is ready."""
        self.up = self.start("up", "--port", self.port)
        said = self.up.process.stdout.readline() if self.up.process.stdout else b""
        require(said.startswith(b"Ready"), "dsevolve up did not start")

    def post(self, path: str, **body: object) -> Any:
        """Call Prefect's API, again while it is busy or away."""
        return until(path, lambda: self.api.post(path, json=body).raise_for_status()).json()

    def runs(self, flow: str, **filters: object) -> list[Run]:
        """A flow's runs."""
        named = {"name": {"any_": [flow]}}
        return list(self.post("/flow_runs/filter", flows=named, flow_runs=filters))

    def trigger(self, name: str, **parameters: object) -> Run:
        """Start a deployment, as the UI does."""
        (found,) = self.post("/deployments/filter", deployments={"name": {"any_": [name]}})
        return dict(self.post(f"/deployments/{found['id']}/create_flow_run", parameters=parameters))

    def reaches(self, run: Run, states: list[str]) -> Run:
        """The run, once it is in one of some states."""

        def look() -> Run | None:
            self.up.family.look()
            now = self.api.get(f"/flow_runs/{run['id']}").raise_for_status().json()
            return now if now["state_type"] in states else None

        return until(f"the run {run['id']} to be one of {states}", look)

    def keep_service(self) -> None:
        """Start the live service, unless it is running or about to."""
        if not self.runs("online", state={"type": {"any_": ["SCHEDULED", *UNDER_WAY]}}):
            self.trigger("online", port=self.service_port, publish_seconds=3600)

    def begin(self, work: str, seed: int, *, by_command: bool) -> tuple[Run, Command | None]:
        """Start a small build or refresh."""
        tiny: dict[str, object] = {"profile": "tiny", "promote": "always"}
        small: dict[str, object] = {"generations": 1, "new_rules": 2, "trials": 10}
        parameters = (tiny if work == "build" else small) | {"seed": seed}
        if not by_command:
            return self.trigger(work, **parameters), None
        since = {"after_": datetime.now(UTC).isoformat(), "is_null_": False}
        flags = (f"--{name.replace('_', '-')}={value}" for name, value in parameters.items())
        command = self.start(work, *flags)
        return until("the command's run", lambda: self.runs(work, start_time=since))[0], command

    def strike(self, mishap: str, run: Run, command: Command | None) -> datetime | None:
        """Let the mishap happen. For a Cancel that the server took, gives when that was."""
        how, _, victim = mishap.partition(" ")
        number = signal.SIGKILL if how == "SIGKILL" else signal.SIGINT
        run = self.reaches(run, ANY)
        if mishap == "cancel":  # Even if the run has just ended, which the UI may not show yet.
            path = f"/flow_runs/{run['id']}/set_state"
            self.post(path, state={"type": "CANCELLING"}, force=True)  # As the UI does.
            return datetime.now(UTC).replace(tzinfo=None)
        if victim == "up":
            self.up.stop(number)
            self.start_up()
        elif victim in ("worker", "server"):
            process = self.up.below_guard(victim)
            family = Family(process.pid)
            family.look()
            process.kill()
            until(f"the {victim}'s processes to end", lambda: not family.look())
        elif victim == "run" and command:
            command.stop(number)
        elif victim == "run":
            for process in self.up.family.look():
                if str(process.pid) == run["infrastructure_pid"]:
                    with suppress(psutil.NoSuchProcess):
                        process.send_signal(number)
        return None

    def wait_for_moment(self, work: str, run: Run, phase: str, share: float) -> None:
        """Wait until a share of one of a run's `PHASES` has passed, or the run is over."""
        known = set(releases.release_folders(self.home))

        def over() -> bool:
            return self.reaches(run, ANY)["state_type"] in FINAL

        def stored() -> bool:
            """Watches the disk closely for a while, since the end is short."""
            for _ in range(50):
                if set(releases.release_folders(self.home)) - known:
                    return True
                time.sleep(0.02)
            return False

        self.reaches(run, [*UNDER_WAY[phase != "start" :], *FINAL])
        if phase == "end":
            until("a release", lambda: stored() or over(), pause=0)
        seconds = self.seconds.get(work, 0) if phase == "work" else EDGE_SECONDS[work][phase]
        moment = time.monotonic() + share * seconds
        while time.monotonic() < moment and not over():
            time.sleep(min(0.5, max(0, moment - time.monotonic())))

    def play(self, work: str, mishap: str, phase: str, seed: int) -> str:
        """One round. A new seed keeps its work from being in the cache. Gives how its run ended."""
        draws = random.Random(f"round {seed}")
        self.keep_service()
        before, rows = releases.current_name(self.home), len(promotions.history(self.home))
        run, command = self.begin(work, seed, by_command=phase != "start" and draws.random() < 0.3)
        self.wait_for_moment(work, run, phase, draws.random())
        cancelled = self.strike(mishap, run, command)
        run = self.reaches(run, FINAL)
        if command:
            until("the command to end", lambda: command.process.poll() is not None)
        ending = str(run["state_type"])
        if mishap == "none":
            self.seconds[work] = run["total_run_time"]
        if mishap == "none" or (mishap == "SIGKILL server" and phase != "start"):
            require(ending == "COMPLETED", f"a run that should have gone on ended {ending}")
        if cancelled:
            require(ending == "CANCELLED", f"a cancelled run ended {ending}")
            until("a cancelled run to leave no promotion", lambda: self.is_current(before))
            for row in promotions.history(self.home)[rows:]:
                if row["action"] in ("build", "refresh"):
                    require(row["recorded"] < cancelled + timedelta(seconds=1), "it promoted")
                    ending += ", as it promoted, which was undone"
        until("the run's processes to end", lambda: not self.strays(run))
        self.check()
        return ending + (", by command" if command else "")

    def strays(self, ended: Run) -> list[psutil.Process]:
        """The process of a run that has ended, and any that `up` started and has lost hold of."""
        up = psutil.Process(self.up.process.pid)
        seen, held = self.up.family.look(), {up, *up.children(recursive=True)}
        return [p for p in seen if p not in held or str(p.pid) == ended["infrastructure_pid"]]

    def is_current(self, name: str) -> bool:
        """Whether a release is the current one."""
        return releases.current_name(self.home) == name

    def is_settled(self) -> bool:
        """Whether only the live service is under way, in one run, and no slot is taken."""
        under_way = {"type": {"any_": UNDER_WAY}}
        if any(self.runs(flow, state=under_way) for flow in ("build", "refresh")):
            return False
        tasks = self.post("/task_runs/count", task_runs={"state": under_way})
        slots = sum(each["active_slots"] for each in self.post("/v2/concurrency_limits/filter"))
        return not tasks and not slots and len(self.runs("online", state=under_way)) <= 1

    def check(self) -> None:
        """Nothing is stuck, left over or lost."""
        until("runs, tasks and the slot to be settled", self.is_settled)
        for command in self.commands:
            require(command is self.up or not command.family.look(), "a process was left over")
        releases.current_release(self.home).verify()
        for folder in releases.release_folders(self.home):
            releases.Release.open(folder).verify()
        for row in promotions.history(self.home):
            releases.find(self.home, row["release"])
        answered = list(self.floor.answered)
        if answered:
            with closing(Journal(self.home)) as journal:
                shops = [s for s in journal.shops(closed=False) if s.id == self.floor.shop]
                kept = Counter(entry.id for s in shops for entry in journal.entries(s.number))
            require(all(kept[name] == 1 for name in answered), "an event was lost or doubled")

    def finish(self) -> None:
        """A refresh and the live service must still work, and Ctrl-C must leave nothing."""
        self.play("refresh", "none", "work", LAST_SEED)
        answered = len(self.floor.answered)
        until("the live service to answer", lambda: len(self.floor.answered) > answered)
        self.check()
        self.up.stop(signal.SIGINT)
        require(self.up.process.returncode == 0, "dsevolve up did not stop cleanly")


def main() -> None:
    """Play the rounds, and print a line for each."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rounds", type=int, default=30, help="the number of the last round")
    parser.add_argument("--first", type=int, default=1, help="the number of the first round")
    parser.add_argument("--home", type=Path, help="a home for the soak alone; by default a new one")
    given = parser.parse_args()
    home = Home((given.home or Path(tempfile.mkdtemp(prefix="soak"))).absolute())
    home.require_writable()
    print(f"The home is {home.root}. What commands print goes to its soak.log.", flush=True)
    soak, began = Soak(home), time.monotonic()
    try:
        soak.start_up()
        soak.floor.start()
        for work in ("build", "refresh"):  # To learn how long they take.
            soak.play(work, "none", "work", LAST_SEED - given.first)
        for number in range(given.first, given.rounds + 1):
            ten, place = divmod(number - 1, len(MISHAPS))
            kind = random.Random(ten).sample(range(len(MISHAPS)), len(MISHAPS))[place]
            mishap, phase = MISHAPS[kind], PHASES[(kind + ten) % len(PHASES)]
            work = "build" if (kind + ten) % 2 else "refresh"
            print(f"{number:>3}  {work:<8} {mishap:<15} {phase:<6}", end="", flush=True)
            ending = soak.play(work, mishap, phase, number)
            print(f"{time.monotonic() - began:>6.0f} s  {ending.lower()}", flush=True)
        soak.finish()
    finally:
        for command in soak.commands:
            command.family.end()
    print(f"Passed, with {len(soak.floor.answered)} live events answered and kept.")


if __name__ == "__main__":
    main()
