"""`python -m dsevolve.build_process FOLDER` answers the request that `build` has left there."""

import inspect
import json
import os
import signal
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError, create_model

from dsevolve.building import ERRORS, REPLY, REQUEST
from dsevolve.cli import building as command
from plant_tables.options import PATH_OPTIONS, ReadOptions, read_options
from sim.errors import DsevolveError, InputError, shown, suggestion
from tasks.proposers import ModelOptions
from tasks.settings import MAX_SEED


def build(given: dict[str, Any]) -> str:
    """Run the command with options that are named as its flags are, and give the release's id."""
    own = inspect.signature(command.build).parameters.keys() - {"model_options", "tables"}
    known = {*own, *ModelOptions.model_fields, *ReadOptions.model_fields}
    for name in sorted(given.keys() - known):
        raise InputError(f"option {shown(name)}: there is no such option.{suggestion(name, known)}")
    if given["seed"] > MAX_SEED:
        raise InputError(f"seed is {given['seed']}. Give one of at most {MAX_SEED}.")
    for name in (*PATH_OPTIONS, "prompts", "batch", "skeletons", "first_rules"):
        if isinstance(given.get(name), str):
            given[name] = str(Path(os.path.expanduser(given[name])).absolute())  # noqa: PTH111
    tables = read_options({k: v for k, v in given.items() if k in ReadOptions.model_fields})
    try:
        model = ModelOptions(**{k: v for k, v in given.items() if k in ModelOptions.model_fields})
        checked = _checked(**{k: v for k, v in given.items() if k in own})
    except ValidationError as failure:
        error = failure.errors()[0]
        raise InputError(f"{error['loc'][0]} is {shown(error['input'])}. {error['msg']}.") from None
    return command.build(**checked, model_options=model, tables=tables).manifest.id


def _checked(**given: Any) -> dict[str, Any]:
    """The command's own options, as the types that it declares."""
    declared = inspect.signature(command.build).parameters
    fields: dict[str, Any] = {name: (declared[name].annotation, ...) for name in given}
    return dict(create_model("Options", **fields)(**given))


def _interrupt_when_input_closes() -> None:
    with suppress(OSError):
        os.read(0, 1)
    os.kill(os.getpid(), signal.SIGINT)


def main() -> None:
    """Reply with the release's id, or with an error that the user can mend."""
    folder = Path(sys.argv[1])
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_interrupt_when_input_closes, daemon=True).start()
    try:
        reply = {"release": build(json.loads((folder / REQUEST).read_text()))}
    except DsevolveError as error:
        kind = next(kind for kind in ERRORS if isinstance(error, kind))
        reply = {"error": kind.__name__, "message": str(error)}
    except KeyboardInterrupt:
        sys.exit(130)
    (folder / REPLY).write_text(json.dumps(reply))


if __name__ == "__main__":
    main()
