"""The tables beside the routings: machines, calendars, breakdowns and changeovers."""

import re
from bisect import insort
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any

from sim.errors import InputError, shown, suggestion
from sim.formats.lookalikes import lookalike_notes
from sim.formats.tables.centres import read_centres, spread_over_centres
from sim.formats.tables.moments import Moments
from sim.formats.tables.numbers import Numbers
from sim.formats.tables.pools import Pools
from sim.formats.tables.routing import naturally
from sim.formats.tables.table import Row, Table, some
from sim.model.scenario import MAX_MACHINES, MAX_PAIRS
from sim.model.shifts import time_of_day, weekdays

MAX_HOLIDAY_DAYS = 366
_EVERY = ("", "*", "all", "any")


def describe_plant(
    tables: Mapping[str, Table],
    jobs: list[dict[str, Any]],
    used: Collection[str],
    pools: Pools,
    numbers: Numbers,
    moments: Moments,
    notes: list[str],
) -> dict[str, Any]:
    """Scenario data for jobs and the tables that go with them.

    Args:
        used: the machines and work centres that the routings name, even for no open order.
    """
    listed = tables.get("machines")
    centres = read_centres(listed, used)
    given = {*used, *(row.cells["machine"] for row in listed.rows)} if listed else set(used)
    names = given.union(*centres.values()) - centres.keys()
    if listed and centres:
        spread_over_centres(jobs, centres, listed.source)
    if len(names) > MAX_MACHINES:
        raise InputError(
            f"{tables['routing'].source}: {len(names):,} machines is past the limit of "
            f"{MAX_MACHINES:,}. Split the shop."
        )
    machines = {name: {"id": name} for name in naturally(names)}
    plant = _Plant(tables, machines, centres, pools, numbers, moments)
    families = {each.get("family") for job in jobs for each in job["operations"]} - {None}
    if "changeovers" in tables and not families:
        notes.append('no step has a "family", so the changeovers never apply.')
    families |= plant.read_first_families()
    families |= plant.read_changeovers(families)
    plant.read_needs()
    plant.read_calendars()
    always = [name for name, machine in plant.machines.items() if "shifts" not in machine]
    if 0 < len(always) < len(names):
        notes.append(f"machines without shifts work around the clock: {some(always)}.")
    always = [name for name, pool in pools.by_name.items() if "shifts" not in pool]
    if always and "shifts" in tables:
        notes.append(f"pools without shifts of their own are there at all hours: {some(always)}.")
    notes += lookalike_notes("machines", given, slips=True)
    notes += lookalike_notes("families", families, slips=True)
    notes += lookalike_notes("jobs", [job["id"] for job in jobs], slips=False)
    return {
        "machines": list(plant.machines.values()),
        "resources": [pools.by_name[name] for name in naturally(pools.by_name)],
        "jobs": jobs,
        "breakdowns": sorted(plant.breakdowns(), key=lambda each: (each["start"], each["machine"])),
        "clock": moments.clock,
        "holidays": sorted(set(plant.holidays())),
    }


@dataclass
class _Plant:
    tables: Mapping[str, Table]
    machines: dict[str, dict[str, Any]]
    centres: Mapping[str, list[str]]
    pools: Pools
    numbers: Numbers
    moments: Moments
    stops: int = 0

    def _rows(self, kind: str) -> Iterator[tuple[Table, Row]]:
        if table := self.tables.get(kind):
            yield from ((table, row) for row in table.rows)

    def _names(self, table: Table, row: Row) -> list[str]:
        """The machines, work centres and pools in a row. None stands for all the machines."""
        names: list[str] = []
        for column in (column for column in ("machine", "pool") if column in row.cells):
            text = str(row.cells[column])
            if self._is_known(text):
                names.append(text)
            elif text.casefold() not in _EVERY:
                for name in (listed := re.split(r"\s*[,;|]\s*", text)):
                    if not self._is_known(name):
                        raise table.error(row, column, self._unknown(name))
                names += listed
        return names

    def _is_known(self, name: str) -> bool:
        return name in self.machines or name in self.centres or name in self.pools.by_name

    def _unknown(self, name: str) -> str:
        tables = (
            'the table "machines" or "resources"' if self.pools.by_name else 'a "machines" table'
        )
        fix = suggestion(name, [*self.machines, *self.pools.by_name]) or f" List it in {tables}."
        return f"no routing uses {shown(name)}.{fix}"

    def _named(self, table: Table, row: Row) -> list[str]:
        """The machines that a row is about. None stands for all."""
        found = [m for name in self._names(table, row) for m in self.centres.get(name, [name])]
        for pool in (name for name in found if name not in self.machines):
            problem = f"{shown(pool)} is a pool, and {table.kind} are of machines."
            raise table.error(row, "machine", f'{problem} Its absences go in the table "closed".')
        return found

    def _calendars(self, table: Table, row: Row) -> list[dict[str, Any]]:
        """The machines and pools that a row of shifts or closed periods names."""
        found = []
        for name in self._names(table, row):
            machines = [
                self.machines[m] for m in self.centres.get(name, [name]) if m in self.machines
            ]
            pools = [self.pools.by_name[name]] if name in self.pools.by_name else []
            if machines and pools:
                table.note(f"{shown(name)} is a machine and a pool, and this holds for both.", row)
            found += machines + pools
        return found

    def _count_stops(self, table: Table, row: Row, count: int) -> None:
        """Each machine that a row stops counts as a row, since each is stored."""
        self.stops += count
        table.require_room(row.number, rows=self.stops)

    def read_needs(self) -> None:
        for table, row in self._rows("machines"):
            for name in self._named(table, row) if "needs" in row.cells else ():
                needs = [*self.machines[name].get("needs", ()), *self.pools.of_row(table, row)]
                self.machines[name]["needs"] = list(dict.fromkeys(needs))
        self.pools.note_unneeded()

    def read_first_families(self) -> set[str]:
        for table, row in self._rows("machines"):
            for name in self._named(table, row) if "family" in row.cells else ():
                family = table.name(row, "family")
                if self.machines[name].setdefault("family", family) != family:
                    raise table.error(row, "family", "another row gives another family. Keep one.")
        return {machine["family"] for machine in self.machines.values() if "family" in machine}

    def read_calendars(self) -> None:
        common: set[tuple[str, ...]] = set()
        for table, row in self._rows("shifts"):
            table.read(row, "days", lambda _: self.moments.require_clock("a shift"))
            table.read(row, "days", weekdays)
            start, end = (table.read(row, column, time_of_day) for column in ("start", "end"))
            shift = row.cells["days"], *(str(each).removesuffix(":00") for each in (start, end))
            named = [each.setdefault("shifts", set()) for each in self._calendars(table, row)]
            for shifts in named or [common]:
                shifts.add(shift)
        for machine in self.machines.values() if common else ():
            machine.setdefault("shifts", common)
        for each in (*self.machines.values(), *self.pools.by_name.values()):
            if own := sorted(each.get("shifts", ())):
                each["shifts"] = [{"days": d, "start": s, "end": e} for d, s, e in own]
        for table, row in self._rows("closed"):
            period = self._period(table, row, "end")
            stopped = self._calendars(table, row) or self.machines.values()
            self._count_stops(table, row, len(stopped))
            for each in stopped:
                insort(each.setdefault("closed", []), period)

    def _period(self, table: Table, row: Row, column: str) -> tuple[float, float]:
        start = self.moments.time(table, row, "start")
        end = self.moments.time(table, row, column, closing=True)
        if end < start:
            raise table.error(row, column, "it is before the start. Give a moment, not a duration.")
        return max(0.0, start), max(0.0, end)

    def holidays(self) -> Iterator[Any]:
        for table, row in self._rows("holidays"):
            table.read(row, "date", lambda _: self.moments.require_clock("a holiday"))
            first = table.read(row, "date", self.moments.day)
            last = table.read(row, "end", self.moments.day) if "end" in row.cells else first
            if not 0 <= (last - first).days < MAX_HOLIDAY_DAYS:
                raise table.error(row, "end", "a holiday must end within a year after it starts.")
            yield from (first + timedelta(days=day) for day in range((last - first).days + 1))

    def breakdowns(self) -> Iterator[dict[str, Any]]:
        for table, row in self._rows("breakdowns"):
            ends = [self._period(table, row, c) for c in ("end", "expected_end") if c in row.cells]
            if not ends:
                raise table.error(row, None, 'a breakdown needs an "end" or an "expected_end".')
            table.name(row, "machine")
            (start, end), (_, expected) = ends[0], ends[-1]
            names = self._named(table, row) or self.machines
            self._count_stops(table, row, len(names))
            for name in names:
                yield {"machine": name, "start": start, "end": end, "expected_end": expected}

    def read_changeovers(self, families: set[str]) -> set[str]:
        """The more that a row names, the more it outranks others. Gives the families named."""
        rules: dict[str | None, dict[tuple[str | None, ...], float]] = defaultdict(dict)
        for table, row in self._rows("changeovers"):
            cells = (str(row.cells.get(column, "")) for column in ("from", "to"))
            pair = tuple(None if c not in families and c.casefold() in _EVERY else c for c in cells)
            time = self.numbers.duration(table, row, "time")
            for name in self._named(table, row) or [None]:  # type: ignore[list-item]
                if rules[name].setdefault(pair, time) != time:
                    raise table.error(row, "time", "another row has another time for this change.")
        named = {family for each in rules.values() for pair in each for family in pair if family}
        entries = 0
        for name, machine in self.machines.items():
            own = rules[None] | rules[name]
            if own.keys() <= {(None, None)}:
                machine["changeover"] = own.get((None, None), 0.0)
                continue
            wild = any(None in pair for pair in own)
            entries += len(families) ** 2 if wild else len(own)
            if entries > MAX_PAIRS:
                raise InputError(
                    f"{self.tables['changeovers'].source}: the machines' tables are past the limit "
                    f"of {MAX_PAIRS:,} changes in all. Use fewer families."
                )
            machine["changeover"] = _changeover_table(own, families if wild else set())
        return named


def _changeover_table(
    rules: Mapping[tuple[str | None, ...], float], families: set[str]
) -> dict[str, dict[str, float]]:
    """Rules for named pairs, and those with a blank side spelt out for some families."""
    table: dict[str, dict[str, float]] = defaultdict(dict)
    pairs = {(old, new) for old in families for new in families if old != new}
    for old, new in sorted(pairs | {(pair[0], pair[1]) for pair in rules if pair[0] and pair[1]}):
        for key in ((old, new), (None, new), (old, None), (None, None)):
            if key in rules:
                table[old][new] = rules[key]
                break
    return dict(table)
