"""Print the kernel as LLVM text, with one exported function: `int64 kernel(int64 *frame)`."""

import sys
from typing import Any

import numba
import numpy as np
from numba.cpython import slicing

from sim.kernel import arrays
from sim.kernel.futures import future_of
from sim.kernel.packing import pack
from sim.kernel.steps.jit import OPTIONS, frame_reader
from sim.kernel.steps.loop import run
from sim.scenario import Machine, Scenario

_scenario = Scenario(machines=(Machine(id="any"),))
_empty = pack(_scenario)
_read_call = frame_reader(
    arrays.Call(
        _empty.shop,
        future_of(_scenario, _empty),
        _empty.blank(),
        _empty.blank(),
        _empty.scratch(),
        np.zeros(1, arrays.RULE),
        np.zeros(1, arrays.OUTCOME),
    )
)


def _kernel(frame: Any) -> int:
    return run(_read_call(frame))


if __name__ == "__main__":
    # No index in the kernel is negative, and numba has no option to stop allowing for one.
    slicing.fix_index = lambda _builder, index, _size: index
    compiled = numba.cfunc(numba.int64(numba.types.CPointer(numba.int64)), **OPTIONS)(_kernel)
    sys.stdout.write(compiled.inspect_llvm().replace(f"@{compiled.native_name}(", "@kernel("))
