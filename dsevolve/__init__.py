"""A real-time scheduler for flexible job shops.

The names in `__all__` are the whole Python API. Everything else in this package and in `sim`,
`evolution`, `selector`, `rules_store` and `tasks` may change between releases.
"""

from dsevolve.api import check, load, makespans, run
from sim.errors import DsevolveError, InputError, RuleError, StoreError
from sim.scenario import Breakdown, Job, Machine, Operation, Scenario
from sim.schedule import Decision, Schedule, ScheduledOperation

__all__ = [
    "Breakdown",
    "Decision",
    "DsevolveError",
    "InputError",
    "Job",
    "Machine",
    "Operation",
    "RuleError",
    "Scenario",
    "Schedule",
    "ScheduledOperation",
    "StoreError",
    "check",
    "load",
    "makespans",
    "run",
]
