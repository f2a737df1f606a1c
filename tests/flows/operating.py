"""What an operator does: start commands, trigger runs, and look at what happened."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import httpx

from rules_store.home import Home
from rules_store.views import query
from tests.forking import Forked, environment_with, run_forked

PATIENCE_SECONDS = 240
SMALLEST = "tests.flows.smallest"
# Registering blocks takes seconds, and no test uses one.
NO_BLOCKS = {
    "PREFECT_API_BLOCKS_REGISTER_ON_START": "false",
    "PREFECT_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def start(*arguments, module="dsevolve", fresh=False, **environment):
    """A running command. Ours are forked, or if `fresh`, started just as a user would."""
    arguments, environment = [*map(str, arguments)], environment_with(environment)
    if module in ("dsevolve", SMALLEST) and not fresh:
        return Forked(module, arguments, environment)
    line = [sys.executable, "-m", module, *arguments]
    return subprocess.Popen(line, env=environment, stdout=subprocess.PIPE, text=True)


def run_smallest(*arguments, expect=0, **environment):
    """As the `command` fixture, where `tiny` means a smaller build still."""
    done = run_forked(SMALLEST, [*map(str, arguments)], environment_with(environment))
    assert done.returncode == expect and "Traceback" not in done.stderr, done.stderr
    return done


def eventually(look, pause=0.3):
    """The first true result of `look`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := look()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found


def kill_prefect_server(up):
    """SIGKILL for the server that this `dsevolve up` started, below its process guard."""

    def children(pid):
        return Path(f"/proc/{pid}/task/{pid}/children").read_text().split()

    guards = [
        c for c in children(up.pid) if "prefect_server" in Path(f"/proc/{c}/cmdline").read_text()
    ]
    os.kill(int(children(guards[0])[0]), signal.SIGKILL)


def answers(http):
    with suppress(httpx.TransportError):
        return http.get("/health").is_success


def sql(home, text):
    return query(Home(home), text).rows


def prefect_api(port, **options):
    """A client of a Prefect server. It keeps no connection, since the server closes idle ones."""
    address, limits = f"http://127.0.0.1:{port}/api", httpx.Limits(max_keepalive_connections=0)
    return httpx.Client(base_url=address, timeout=60, limits=limits, trust_env=False, **options)


def get(server, path):
    return server.get(path).raise_for_status().json()


def post(server, path, **body):
    return server.post(path, json=body).raise_for_status().json()


def deployment(server, name):
    (found,) = post(server, "/deployments/filter", deployments={"name": {"any_": [name]}})
    return found


def ended(server, run):
    """The run, once it is over."""

    def look():
        now = get(server, f"/flow_runs/{run['id']}")
        return now if now["state_type"] in ("COMPLETED", "FAILED", "CRASHED") else None

    return eventually(look)


def trigger(server, name, **parameters):
    path = f"/deployments/{deployment(server, name)['id']}/create_flow_run"
    return post(server, path, parameters=parameters)


def last_run(server):
    started = {"start_time": {"is_null_": False}}
    return post(server, "/flow_runs/filter", flow_runs=started, sort="START_TIME_DESC", limit=1)[0]


def work_done(server, run=None, last="release"):
    """The tasks that a run's latest attempt computed, and did not take from the cache.

    They are named without the objective that follows in brackets.
    """
    run = run or last_run(server)

    def settled():
        # The server records task runs a little after they end.
        tasks = post(server, "/task_runs/filter", flow_runs={"id": {"any_": [run["id"]]}})
        states = {
            t["name"].partition(" (")[0]: t["state_name"]
            for t in tasks
            if t["flow_run_run_count"] == run["run_count"]
        }
        return (
            last in states and set(states.values()) <= {"Completed", "Cached", "Failed"} and states
        )

    return {name for name, state in eventually(settled).items() if state == "Completed"} - {
        "release"
    }


def artifacts(server, run):
    found = post(server, "/artifacts/filter", flow_runs={"id": {"any_": [run["id"]]}})
    return {artifact["key"]: artifact for artifact in found if artifact["key"]}


def logs(server, run):
    found = post(server, "/logs/filter", logs={"flow_run_id": {"any_": [run["id"]]}})
    return "\n".join(log["message"] for log in found)
