"""How the kernel is compiled."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.extending import intrinsic

Function = TypeVar("Function", bound=Callable[..., Any])


def _source_digest() -> str:
    here = Path(__file__).parent
    sources = [*here.glob("*.py"), here.parent / "rules/records.py", here.parent / "rules/terminals.py"]
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(sources))).hexdigest()[:12]


_DIGEST = _source_digest()
# The kernel allocates nothing, so it can do without reference counts, which would cost more than
# the work itself when tuples of arrays are passed around.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def step(function: Function) -> Function:
    """A part of the kernel, inlined into its callers. Python cannot call it."""
    return cast(Function, numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)(function))


def entry(function: Function) -> Function:
    """A way into the kernel from Python: cached on disk, and free of the GIL."""
    # Numba's cache notices changes to the function's own file only, but it is named after this.
    function.__qualname__ += f"_{_DIGEST}"
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def _call_rule(_context: Any, *argument_types: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        address, count, *addresses = arguments
        pointer = ir.IntType(8).as_pointer()
        pointers = [builder.inttoptr(value, pointer) for value in addresses]
        function = ir.FunctionType(ir.VoidType(), [count.type] + [pointer] * len(pointers))
        builder.call(builder.inttoptr(address, function.as_pointer()), [count, *pointers])

    return numba.void(*argument_types), generate


@intrinsic
def call_rule(
    context: Any, code: Any, count: Any, pairs: Any, jobs: Any, machines: Any, shop: Any, constants: Any
) -> Any:
    """Call a compiled rule. Every argument but `count` is an address."""
    return _call_rule(context, code, count, pairs, jobs, machines, shop, constants)
