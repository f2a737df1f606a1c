"""Fresh static job shops, with more and less choice of machines, beside MWKR and the bound."""

from functools import partial
from typing import NamedTuple

import numpy as np

import dsevolve
from dsevolve.cli.output import print_table
from sim.generation.job_shops import job_shop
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


def row(kind: Kind, rng: np.random.Generator) -> list[str]:
    """The mean percent by which `--top-k` 1 and 20 lie below MWKR, and above the bound."""
    draw = partial(job_shop, rng, name=kind.name, choice=kind.chance, equal_times=kind.equal_times)
    shops = [draw(jobs=jobs, machines=machines) for jobs, machines in SIZES for _ in range(EACH)]
    classical = dsevolve.makespans(shops, list(CLASSICAL))
    mwkr = classical[:, list(CLASSICAL).index("MWKR")]
    plans = [dsevolve.run(each, top_k=1) for each in shops]
    plain, bounds = np.array([(plan.makespan, plan.lower_bound) for plan in plans]).T
    ahead = np.array([dsevolve.run(each, top_k=20).makespan for each in shops])
    shares = (
        1 - plain / mwkr,
        1 - ahead / mwkr,
        mwkr / bounds - 1,
        plain / bounds - 1,
        ahead / bounds - 1,
    )
    record = f"{(plain < mwkr).sum()}/{(plain == mwkr).sum()}/{(plain > mwkr).sum()}"
    return [kind.name, record, *(f"{100 * share.mean():.1f}%" for share in shares)]


def main() -> None:
    """Print the figures."""
    rng = np.random.default_rng(0)
    columns = "W/T/L", "below MWKR", "with top 20", "MWKR above bound", "top 1", "top 20"
    title = f"{EACH * len(SIZES)} shops of each kind"
    print_table((title, *columns), [row(kind, rng) for kind in KINDS], right=range(1, 7))


if __name__ == "__main__":
    main()
