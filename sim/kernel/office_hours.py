"""A shop's working time as a whole, in which its orders come and fall due."""

from collections import Counter
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from sim.kernel.arrays import Shop, State
from sim.native.records import Floats, Records


class OfficeHours:
    """A machine's calendar. A reading is its working time since time 0."""

    def __init__(self, breaks: Records) -> None:
        # An empty break stands before the first, so that every moment comes after one.
        self._starts, self._ends, self._readings = (
            np.append(0.0, breaks[field]) for field in ("start", "end", "reading")
        )

    @classmethod
    def commonest(cls, shop: Shop, state: State) -> Self:
        """The one that most machines have."""
        calendars = Counter(state.machines[["first_break", "end_break"]].tolist())
        (((first, end), _),) = calendars.most_common(1)
        return cls(shop.breaks[first:end])

    def reading_at(self, moments: ArrayLike) -> Floats:
        """Before time 0 the shop counts as open."""
        last = self._starts[1:].searchsorted(moments, side="right")
        since = np.asarray(moments) - self._ends[last]
        return np.asarray(self._readings[last] + np.where(last, np.maximum(0.0, since), since))

    def moment_of(self, readings: ArrayLike) -> Floats:
        """The first moment that has each reading."""
        last = self._readings[1:].searchsorted(readings)
        return np.asarray(self._ends[last] + (np.asarray(readings) - self._readings[last]))
