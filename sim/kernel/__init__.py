"""The compiled simulator. Other packages use the names exported here, and never its arrays.

`Simulation` is one resumable run, and `roll_out` runs many rules from many states on threads.
`ReportedSimulation` is a run that moves only when a real floor reports something. A simulation
describes itself through `observation` and `remaining`. `Futures` draws what may befall it:
`hazards`, and the orders of its `demand`, which come in `office_hours` and are added by `copying`.
`contests` gives what a rule sees as it picks each machine's next work, and `stakes` what each
job stands to pay. The `ledger` lists all jobs, also those to come. `firm_work` keeps some work in
its place.

Inside, `packing` and `scenario_events` turn a scenario into the `arrays`, and `resizing` adds and
drops jobs. `routes`, `links`, `needs` and `stocks` do their parts of both, and `sequences` lays out
a fixed order of work. `steps` is the numba source, and `program` is its machine code.
"""

from sim.kernel.contests import Contest, Entrant, contests
from sim.kernel.demand import Demand
from sim.kernel.firm_work import Booking, book, bookings_in, circle, sequence_of
from sim.kernel.futures import Experience, Futures
from sim.kernel.hazards import Hazards
from sim.kernel.ledger import Ledger
from sim.kernel.observation import Observation, Probe
from sim.kernel.office_hours import OfficeHours
from sim.kernel.remaining import RemainingWork
from sim.kernel.reported import ReportedSimulation, Version
from sim.kernel.rollouts import Outcomes, roll_out
from sim.kernel.simulation import FixedSequence, Guidance, JobOffsets, Simulation, Stop
from sim.kernel.stakes import Stakes

__all__ = [
    "Booking",
    "Contest",
    "Demand",
    "Entrant",
    "Experience",
    "FixedSequence",
    "Futures",
    "Guidance",
    "Hazards",
    "JobOffsets",
    "Ledger",
    "Observation",
    "OfficeHours",
    "Outcomes",
    "Probe",
    "RemainingWork",
    "ReportedSimulation",
    "Simulation",
    "Stakes",
    "Stop",
    "Version",
    "book",
    "bookings_in",
    "circle",
    "contests",
    "roll_out",
    "sequence_of",
]
