"""Pools of people or tools, and what an operation or a machine needs of them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from sim.errors import shown
from sim.model.shifts import Shifts
from sim.model.types import Name, Part, Periods

MAX_POOLS = 2_000
MAX_UNITS = 1_000_000
MAX_NEEDS = 20


def _some_units(count: int) -> int:
    if count < 1:
        raise ValueError(
            f"a pool of {count} units could never serve an operation. Give it a count of 1 or more."
        )
    if count > MAX_UNITS:
        raise ValueError(f"a count of {count:,} is past the limit of {MAX_UNITS:,}. Lower it.")
    return count


def _each_pool_once(needs: tuple[str, ...]) -> tuple[str, ...]:
    if len(needs) > MAX_NEEDS:
        raise ValueError(
            f"{len(needs):,} pools is past the limit of {MAX_NEEDS}. List only the scarce ones."
        )
    for position, name in enumerate(needs):
        if name in needs[:position]:
            raise ValueError(
                f"the pool {shown(name)} is listed twice, but an operation holds one unit of "
                "each. For work in pairs, give the pairs a pool of their own."
            )
    return needs


Needs = Annotated[tuple[Name, ...], AfterValidator(_each_pool_once)]


class Resource(Part):
    """A pool of `count` like people or tools. Its calendar is as a machine's.

    An operation that needs it holds one unit from start to end, or with `setup_only` just during
    its changeover and setup.
    """

    id: Name
    count: Annotated[int, Field(strict=True), AfterValidator(_some_units)] = 1
    setup_only: bool = Field(default=False, strict=True)
    closed: Periods = ()
    shifts: Shifts = ()
    overtime: Periods = ()
