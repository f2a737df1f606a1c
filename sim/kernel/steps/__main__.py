"""Print the kernel as LLVM text."""

import numpy as np

from sim.kernel import arrays
from sim.kernel.packing import pack
from sim.kernel.scenario_events import future_of
from sim.kernel.steps.loop import run
from sim.model.scenario import Machine, Scenario
from sim.native.jit import print_program

if __name__ == "__main__":
    _scenario = Scenario(machines=(Machine(id="any"),))
    _empty = pack(_scenario)
    _start = _empty.shop, future_of(_scenario, _empty), _empty.blank(), _empty.blank()
    _results = np.zeros(1, arrays.RULE), np.zeros(1, arrays.FILLED_OUTCOME)
    print_program(run, arrays.Call(*_start, _empty.scratch(), *_results))
