"""The kernel as machine code: compiled once, kept on disk, and called without the GIL.

Numba's own cache would do, but importing numba to read it takes longer than scheduling a shop.
"""

import ctypes
import hashlib
import logging
import os
import subprocess
import sys
import threading
from array import array
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from platformdirs import user_cache_path

from sim.files import write_atomically
from sim.kernel.arrays import Call
from sim.machine_code import host, target_machine

_SIM = Path(__file__).parents[1]
_SOURCES = (
    "kernel/steps/*.py",
    "kernel/arrays.py",
    "kernel/native.py",
    "rules/records.py",
    "rules/terminals.py",
)
_lock = threading.Lock()


def run(call: Call) -> int:
    """Run the kernel, and say why its last rule stopped."""
    words = array("q", frame(call))
    return load()(words.buffer_info()[0])


def frame(call: Call) -> list[int]:
    """Each array object's address, and each number, in order.

    The kernel reads an array's data and length from the object itself, as C extensions do. Asking
    NumPy for them would take longer than most calls.
    """
    shop, (events, actual, arrivals_end), origin, state, scratch, rules, outcomes, *numbers = call
    before, after = (*shop, events, actual), (*origin, *state, *scratch, rules, outcomes)
    return [*map(id, before), arrivals_end, *map(id, after), *numbers]


def load() -> Callable[[int], int]:
    """The kernel's function, which is compiled if this is its first use on this machine."""
    with _lock:
        return _loaded()[0]


@cache
def _loaded() -> tuple[Callable[[int], int], Any]:
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(effort=0))
    engine.add_object_file(llvm.ObjectFileRef.from_data(_object_code()))
    engine.finalize_object()
    function = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)
    return function(engine.get_function_address("kernel")), engine


def _object_code() -> bytes:
    sources = sorted(path for pattern in _SOURCES for path in _SIM.glob(pattern))
    key = hashlib.sha256(
        b"".join([host().encode(), bytes(object.__basicsize__), *map(Path.read_bytes, sources)])
    ).hexdigest()
    folders = (_SIM / "kernel/__pycache__", user_cache_path("dsevolve"))
    paths = [folder / f"kernel-{key[:20]}.o" for folder in folders]
    for path in paths:
        try:
            stored = path.read_bytes()
        except OSError:
            continue
        if hashlib.sha256(stored[32:]).digest() == stored[:32]:
            return stored[32:]
    logging.getLogger("dsevolve").warning(
        "Compiling the simulator for this machine. This happens once."
    )
    code = _compile()
    for path in paths:
        try:
            write_atomically(path, hashlib.sha256(code).digest() + code)
            break
        except OSError:
            continue
    return code


def _compile() -> bytes:
    # In a process of its own, where numba's optimiser can be off: it would go over each step again
    # for every caller, and the whole kernel is optimised once below.
    settings = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    settings |= {
        "NUMBA_OPT": "0",
        "PYTHONPATH": os.pathsep.join([str(_SIM.parent), *filter(None, sys.path)]),
    }
    source = subprocess.run(
        [sys.executable, "-P", "-m", "sim.kernel.steps"],
        env=settings,
        capture_output=True,
        text=True,
    )
    if source.returncode:
        raise RuntimeError(f"numba could not compile the kernel:\n{source.stderr}")
    module = llvm.parse_assembly(source.stdout)
    for value in (*module.functions, *module.global_variables):
        if value.name != "kernel" and not value.is_declaration:
            value.linkage = "internal"
            if value.is_function:
                value.add_function_attribute("alwaysinline")
    target = target_machine(effort=3)
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    # The loops are short, so setting up for vectors would cost more than it saves.
    tuning.loop_vectorization = tuning.loop_unrolling = tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(target, tuning)
    passes.getModulePassManager().run(module, passes)
    needed = [
        f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")
    ]
    if needed:
        raise RuntimeError(f"the kernel must stand alone, but it calls {', '.join(needed)}")
    return bytes(target.emit_object(module))
