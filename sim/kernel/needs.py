"""Which pools an operation needs on a machine, as the kernel's table. Like lists are kept once."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from sim.kernel.arrays import Shop, State
from sim.model.scenario import Scenario
from sim.native.records import Ints, ranges

Range = tuple[int, int]


@dataclass
class NeedLists:
    """The lists that a shop's operations have needed so far, by machine's and own pools."""

    positions: dict[str, int]
    of_machines: list[tuple[str, ...]]
    entries: list[int] = field(default_factory=list)
    ranges: dict[tuple[str, ...], Range] = field(default_factory=dict)

    @classmethod
    def of(cls, scenario: Scenario, lists: Iterable[Sequence[str]] = ()) -> Self:
        """For a shop whose operations have so far needed these keys of `ranges`, in order."""
        positions = {pool.id: index for index, pool in enumerate(scenario.resources)}
        made = cls(positions, [machine.needs for machine in scenario.machines])
        for names in lists:
            made._listed(tuple(names))
        return made

    def copy(self) -> Self:
        """One that can grow without changing this one."""
        return replace(self, entries=list(self.entries), ranges=dict(self.ranges))

    def range_of(self, machine: int, needs: tuple[str, ...]) -> Range:
        """Where the table lists an operation's pools on a machine. They are added if need be."""
        return self._listed(self.of_machines[machine] + needs)

    def _listed(self, names: tuple[str, ...]) -> Range:
        if names not in self.ranges:
            first = len(self.entries)
            self.entries += [self.positions[name] for name in dict.fromkeys(names)]
            self.ranges[names] = first, len(self.entries)
        return self.ranges[names]

    def table(self) -> Ints:
        """The shop's `needs`."""
        return np.array(self.entries, np.int64)


def pools_of(shop: Shop, state: State, operations: Ints, pairs: Ints) -> tuple[Ints, Ints]:
    """The pools that some operations may need on these pairs' machines.

    Returns:
        For each need, the place of its pair among those given, and its pool. A pool for setups
        is left out where there can be neither a changeover nor a setup.
    """
    if not len(state.pools):
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    lists, fixed = shop.needs_of.take(pairs), shop.operations.take(operations)
    owners = np.repeat(np.arange(len(pairs)), lists["end_need"] - lists["first_need"])
    pools = shop.needs[ranges(lists["first_need"], lists["end_need"])]
    may_set_up = (fixed["family"] >= 0) | (fixed["setup"] > 0)
    kept = may_set_up[owners] | ~state.pools["setup_only"][pools]
    return owners[kept], pools[kept]
