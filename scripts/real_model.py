"""Build a `tiny` release with a real language model, served by llama.cpp on loopback.

This is `make test-model`. It passes if the build does and at least 95% of the replies hold a valid
rule without repair. What it downloads is kept in `build/real-model`, beside the last run's home
and the server's log. llama.cpp reads its own settings, such as LLAMA_ARG_THREADS, as usual.
"""

import argparse
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

from rules_store.home import Home
from rules_store.views import query

MODEL = "HuggingFaceTB/SmolLM2-135M-Instruct"
LEAST_VALID_SHARE = 0.95
WORK = Path(__file__).resolve().parents[1] / "build" / "real-model"
_HOST = "127.0.0.1"
_START_SECONDS = 300
# Short replies, one at a time, suit a CPU.
_OPTIONS = "--structured", "--max-terms", "2", "--concurrency", "1", "--timeout", "1800"


def llama_server() -> str:
    """The server on the PATH, or else conda-forge's, which is installed at the first need."""
    if found := shutil.which("llama-server"):
        return found
    prefix = WORK / "llama.cpp"
    program = prefix / "bin" / "llama-server"
    if not program.exists():
        conda = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
        if conda is None:
            sys.exit("error: llama-server is not on the PATH. Install llama.cpp, or micromamba.")
        print("Installing llama.cpp from conda-forge", flush=True)
        create = "create", "--yes", "--quiet", "--prefix", str(prefix)
        if subprocess.call(
            [conda, *create, "--override-channels", "-c", "conda-forge", "llama.cpp"]
        ):
            sys.exit("error: llama.cpp could not be installed. Put llama-server on the PATH.")
    return str(program)


def default_gguf() -> Path:
    """The small model as a GGUF file, which is downloaded and converted at the first need."""
    path = WORK / f"{MODEL.partition('/')[2]}.gguf"
    if not path.exists():
        from huggingface_hub import snapshot_download

        from scripts.smollm_gguf import FILES, convert

        print(f"Downloading and converting {MODEL}", flush=True)
        partial = path.with_suffix(".partial")
        convert(Path(snapshot_download(MODEL, allow_patterns=list(FILES))), partial)
        partial.replace(path)
    return path


@contextmanager
def serving(program: str, gguf: Path) -> Iterator[str]:
    """Run the server until the block ends, and give its address once the model is loaded."""
    with socket.create_server((_HOST, 0)) as probe:
        port = probe.getsockname()[1]
    address, log = f"http://{_HOST}:{port}", WORK / "server.log"
    command = [program, "--model", str(gguf), "--host", _HOST, "--port", str(port)]
    command += ["--ctx-size", "8192", "--parallel", "1"]
    # conda-forge's build has no instructions for half precision, which is the cache's default.
    command += ["--cache-type-k", "f32", "--cache-type-v", "f32", "--flash-attn", "off"]
    with (
        log.open("wb") as output,
        subprocess.Popen(command, stdout=output, stderr=output) as server,
    ):
        try:
            deadline = time.monotonic() + _START_SECONDS
            while not _is_ready(address):
                if server.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"error: llama-server could not serve {gguf}. See {log}.")
                time.sleep(0.2)
            yield f"{address}/v1"
        finally:
            server.kill()


def _is_ready(address: str) -> bool:
    with suppress(httpx.TransportError):
        return httpx.get(f"{address}/health", trust_env=False).is_success
    return False


def build(name: str, address: str, home: Path) -> None:
    """Run the build as a user would. The home is emptied, so that no stored reply can pass."""
    shutil.rmtree(home, ignore_errors=True)
    foreign = "PREFECT_", "OPENAI_"
    environment = {key: value for key, value in os.environ.items() if not key.startswith(foreign)}
    environment |= {"DSEVOLVE_HOME": str(home), "NO_PROXY": _HOST, "no_proxy": _HOST}
    model = "--model", f"openai/{name}", "--api-base", address, *_OPTIONS
    command = [sys.executable, "-m", "dsevolve", "build", "--profile", "tiny", *model]
    if subprocess.call(command, env=environment):
        sys.exit("FAILED: the build did not finish.")


def judge(home: Path) -> str:
    """The verdict on a build's replies. Exits if too few were valid."""
    counts = "count(*) filter (outcome = 'valid'), count(*)"
    ((valid, calls),) = query(
        Home(home), f"select {counts} from llm_calls where operator != 'repair'"
    ).rows
    verdict = f"{valid} of {calls} replies held a valid rule without repair"
    if not calls or valid < LEAST_VALID_SHARE * calls:
        sys.exit(f"FAILED: {verdict}, which is under {LEAST_VALID_SHARE:.0%}. See {home}.")
    return f"PASSED: {verdict}"


def main() -> None:
    """Get a server and a model, build, and judge the replies."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--gguf", type=Path, help=f"a chat model to use in place of {MODEL}")
    given = parser.parse_args().gguf
    if given and not given.is_file():
        parser.error(f"{given} is not a file. Give the path of a GGUF model.")
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the server is stopped.
    WORK.mkdir(parents=True, exist_ok=True)
    program, gguf, home = llama_server(), given or default_gguf(), WORK / "home"
    began = time.monotonic()
    with serving(program, gguf) as address:
        build(gguf.stem, address, home)
    print(f"\n{judge(home)}, in {(time.monotonic() - began) / 60:.0f} min.")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit("Stopped.")
