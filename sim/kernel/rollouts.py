"""Many rules from many states, on threads."""

from collections import deque
from collections.abc import Sequence

import numpy as np

from sim.kernel import arrays
from sim.kernel.arrays import Call
from sim.kernel.program import KERNEL
from sim.kernel.simulation import Simulation, rule_table
from sim.kernel.tariffs import OUTCOME
from sim.model.objective import Costs
from sim.native.records import Records
from sim.native.threads import available_cores, on_threads
from sim.rules.compiler import CompiledRule

# The results of rollouts, as records whose fields `roll_out` describes.
Outcomes = Records

_PIECES_PER_THREAD = 16


def roll_out(
    origins: Sequence[Simulation], rules: Sequence[CompiledRule], *, threads: int | None = None
) -> Outcomes:
    """Run every rule to the end from every origin, which is left as it is.

    Returns:
        (origins, rules) records. They have the fields of `Costs`, which are NaN where the rule
        gave a score that is not finite, and these measures of behaviour:
        `imbalance`, the coefficient of variation of the machines' working time;
        `waiting`, the mean share of a job's stay that it spends waiting;
        `spread`, the coefficient of variation of the jobs' stays;
        `signature`, a hash of all starts.
    """
    table = rule_table(rules)
    outcomes = np.zeros((len(origins), len(rules)), OUTCOME)
    for figure in Costs._fields:
        outcomes[figure] = np.nan
    if not outcomes.size:
        return outcomes
    threads = threads or available_cores()
    splits = 1 if threads == 1 else -(-threads * _PIECES_PER_THREAD // len(origins))
    width = -(-len(rules) // splits)
    pieces = deque(
        (row, slice(first, first + width))
        for row in range(len(origins))
        for first in range(0, len(rules), width)
    )

    def work() -> None:
        """Take pieces until none is left. Those of one origin share their working space."""
        last = -1
        while True:
            try:
                row, columns = pieces.popleft()
            except IndexError:
                return
            if row != last:
                last, origin = row, origins[row]
                space = origin.state.copy(), origin.packed.scratch()
            start = origin.packed.shop, origin.future, origin.state
            filled = outcomes[row, columns].view(arrays.FILLED_OUTCOME)
            KERNEL.run(Call(*start, *space, table[columns], filled))

    on_threads(work, min(threads, len(pieces)), stop=pieces.clear)
    return outcomes
