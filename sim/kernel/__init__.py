"""The compiled simulator.

`Simulation` is one resumable run; `roll_out` runs many rules from many states on threads. Below
them, `packing` and `futures` turn a scenario into the `arrays`, `steps` is the numba source, and
`native` keeps its machine code on disk and calls it. `resizing` is for the live service.
"""

from sim.kernel.rollouts import roll_out
from sim.kernel.simulation import Simulation

__all__ = ["Simulation", "roll_out"]
