"""The objectives' tariffs, as the table from which the kernel costs a finished run."""

import numpy as np

from sim.kernel.arrays import FILLED_OUTCOME, TARIFF
from sim.model.objective import TARIFFS, Costs
from sim.native.records import Records

# What users of the kernel read: each field of `Costs` by its name, and then the other measures.
OUTCOME = np.dtype(
    [(figure, np.float64) for figure in Costs._fields] + FILLED_OUTCOME.descr[1:], align=True
)


def tariff_table(patience: float) -> Records:
    """A row for each field of `Costs`."""
    rows = [
        (t.fee, t.unit_length(patience), t.mark == "release", t.mark == "due", t.total == "sum")
        for t in TARIFFS
    ]
    return np.array(rows, TARIFF)
