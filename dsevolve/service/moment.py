"""A live shop's present: its state, its advice and its costs."""

import math
from typing import NamedTuple

from dsevolve.service.advice import Outlook
from dsevolve.service.timeline import Timeline
from sim.model.objective import OBJECTIVES, Costs, Objective


class Moment(NamedTuple):
    """A shop as of one entry. It never changes, so it can be read without the shop's lock."""

    serial: int
    timeline: Timeline
    outlook: Outlook

    @property
    def objective(self) -> Objective:
        """That of the decision in force, which is the shop's."""
        assert self.timeline.head.switch is not None
        return OBJECTIVES[self.timeline.head.switch.decision.objective]

    @property
    def patience(self) -> float | None:
        """That in force. A shop with no clock has none until it is set, or its first jobs come."""
        patience = self.timeline.head.simulation.patience
        return patience if patience < math.inf else None

    @property
    def costs(self) -> Costs:
        """Of all the jobs that the shop has had: as they ran, or as they are expected to."""
        return self.timeline.head.dropped.together_with(self.outlook.end.costs)
