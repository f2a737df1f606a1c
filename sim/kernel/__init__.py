"""The compiled simulator.

`Simulation` is one resumable run; `roll_out` runs many rules from many states on threads.
Below them, `packing` turns a scenario into the `arrays`, and the numba code is split by step of
the semantics: `events` moves time, `floor` starts and finishes work, `expectation` and `fluid`
keep the terminals, `dispatch` scores and chooses, and `loop` holds the entry points.
"""

from sim.kernel.rollouts import roll_out
from sim.kernel.simulation import Simulation

__all__ = ["Simulation", "roll_out"]
