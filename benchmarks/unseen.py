"""Static shops of kinds that no training has: each job visits every machine once, in any order.

They are drawn in the manner of Hurink, Jurisch and Thole (1994), who add machines to the
operations of a classic job shop.
"""

from typing import NamedTuple

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from sim.model.scenario import Job, Machine, Operation, Scenario
from sim.rules.classical import CLASSICAL

SIZES = ((10, 5), (20, 5), (10, 10), (20, 10), (30, 10), (15, 15))  # Jobs and machines.
EACH = 10


class Kind(NamedTuple):
    """`chance` is that of each further machine being able to run an operation."""

    name: str
    chance: float
    equal_times: bool


KINDS = (
    Kind("one machine for each operation", 0, True),
    Kind("few choices, equal times", 0.02, True),
    Kind("some choices, equal times", 0.12, True),
    Kind("half of the machines, equal times", 0.5, True),
    Kind("every machine, equal times", 1, True),
    Kind("few choices, unequal times", 0.02, False),
    Kind("every machine, unequal times", 1, False),
)


def shop(kind: Kind, jobs: int, machines: int, rng: np.random.Generator) -> Scenario:
    """Times are whole numbers from 1 to 99."""

    def operation(own: int) -> Operation:
        times = rng.integers(1, 100, 1 if kind.equal_times else machines).astype(float)
        able = (rng.random(machines) < kind.chance) | (np.arange(machines) == own)
        return Operation(times={f"M{m}": times[m % len(times)] for m in np.flatnonzero(able)})

    return Scenario(
        name=kind.name,
        machines=tuple(Machine(id=f"M{m}") for m in range(machines)),
        jobs=tuple(
            Job(id=f"J{j}", operations=tuple(map(operation, rng.permutation(machines).tolist())))
            for j in range(jobs)
        ),
    )


def row(kind: Kind, rng: np.random.Generator) -> list[str]:
    """The mean percent by which the default and look-ahead lie below MWKR, and above the bound."""
    shops = [shop(kind, *size, rng) for size in SIZES for _ in range(EACH)]
    classical = dsevolve.makespans(shops, list(CLASSICAL))
    mwkr = classical[:, list(CLASSICAL).index("MWKR")]
    plans = [dsevolve.run(each) for each in shops]
    default, bounds = np.array([(plan.makespan, plan.lower_bound) for plan in plans]).T
    ahead = np.array([dsevolve.run(each, top_k=20).makespan for each in shops])
    shares = 1 - default / mwkr, 1 - ahead / mwkr, mwkr / bounds - 1, default / bounds - 1
    record = f"{(default < mwkr).sum()}/{(default == mwkr).sum()}/{(default > mwkr).sum()}"
    return [kind.name, record, *(f"{100 * share.mean():.1f}%" for share in shares)]


def main() -> None:
    """Print the figures."""
    rng = np.random.default_rng(0)
    columns = "W/T/L", "below MWKR", "with top 20", "MWKR above bound", "default above bound"
    title = f"{EACH * len(SIZES)} shops of each kind"
    print_table((title, *columns), [row(kind, rng) for kind in KINDS], right=range(1, 6))


if __name__ == "__main__":
    main()
