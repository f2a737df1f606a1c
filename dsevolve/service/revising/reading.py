"""Reading a revised table, whose time 0 and unit need not be the shop's."""

import math
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from dsevolve.service.refusals import Invalid
from dsevolve.service.revising.matching import machine_spellings, spelling_note
from sim.formats import ReadOptions, parse_scenario
from sim.formats.reading import Reading
from sim.model.clock import SECONDS, Clock
from sim.model.objective import Objective
from sim.model.scenario import Job, Scenario

# The columns that can give each field of a job. A field that has none in a table is left alone.
_COLUMNS = {
    "due": {"due"},
    "weight": {"weight", "priority"},
    "not_before": {"not_before", "arrival"},
    "after": {"after", "goes_into"},
}
_UNIT_RATIOS = {a / b for a in SECONDS.values() for b in SECONDS.values()} - {1}
# So many steps, and four in five of all, must be off by the ratio of two units to blame the unit.
_FEWEST_TO_BLAME_THE_UNIT = 3


class Upload(NamedTuple):
    """A file as it was sent, and the notes on it so far."""

    content: bytes
    name: Path
    options: ReadOptions
    notes: list[str]


@dataclass(frozen=True)
class Export:
    """What a revised table says.

    Attributes:
        scenario: as it was read, in its own times.
        scale: the shop's units in one of the table's.
        time_of: the shop's time at one of the table's.
        fields: which of `due`, `weight`, `not_before` and `after` it speaks of.
        ended: the orders that it lists as over, and whether each was cancelled rather than done.
    """

    scenario: Scenario
    scale: float
    time_of: Callable[[float], float]
    fields: frozenset[str]
    ended: Mapping[str, bool]
    notes: list[str]

    def jobs(self) -> list[Job]:
        """Its jobs in the shop's times. A release at the table's time 0 stands for none."""
        return [self._converted(job) for job in self.scenario.jobs]

    def _converted(self, job: Job) -> Job:
        moments = {name: getattr(job, name) for name in ("arrival", "not_before", "cancelled")}
        new = {name: time and max(0.0, self.time_of(time)) for name, time in moments.items()}
        new["due"] = None if job.due is None else self.time_of(job.due)
        if self.scale == 1:
            return job.model_copy(update=new)
        new["operations"] = tuple(
            each.model_copy(
                update={
                    "times": {name: self._length(time) for name, time in each.times.items()},
                    "setup": self._length(each.setup),
                    "wait": self._length(each.wait),
                }
            )
            for each in job.operations
        )
        if running := job.running:
            new["running"] = running.model_copy(update={"left": self._length(running.left)})
        return job.model_copy(update=new)

    def _length(self, time: float) -> float:
        return float(f"{time * self.scale:.14g}")  # Without the rounding of the product.


def read_export(upload: Upload, shop: Scenario, objective: Objective) -> Export:
    """Read a file for a shop. A table that gives no start, zone or unit has the shop's."""
    reading, scenario = _parsed(upload, clock := shop.clock, objective)
    if clock and reading.tables and not reading.unit and clock.unit != "minutes":
        options = upload.options.model_copy(update={"unit": clock.unit})
        reading, scenario = _parsed(upload._replace(options=options), clock, objective)
        reading.append(f"the table gives no unit, so its numbers are the shop's {clock.unit}.")
    own, notes = scenario.clock, [n for n in reading if not n.startswith("no --timezone")]
    if own and not clock:
        raise Invalid("revision_needs_clock")
    if names := machine_spellings(*({m.id for m in each.machines} for each in (scenario, shop))):
        scenario, notes = _respelt(scenario, names), [*notes, spelling_note("machines", names)]
    scale = 1.0
    time_of: Callable[[float], float] = float
    if clock and own:
        scale, time_of = SECONDS[own.unit] / SECONDS[clock.unit], _between(own, clock)
    fields = _fields(scenario, reading, objective)
    return Export(scenario, scale, time_of, fields, reading.ended, notes)


def _parsed(upload: Upload, clock: Clock | None, objective: Objective) -> tuple[Reading, Scenario]:
    reading = Reading(usual_start=clock)
    reading += upload.notes
    content, name, options, _ = upload
    return reading, parse_scenario(content, name, options, reading, objective.name)


def _respelt(scenario: Scenario, names: Mapping[str, str]) -> Scenario:
    """With other names for some machines, and without actual times."""
    data = scenario.model_dump(exclude_defaults=True)
    data.setdefault("jobs", ())
    users = [*data.get("breakdowns", ()), *(j["running"] for j in data["jobs"] if "running" in j)]
    for parts, field in (data["machines"], "id"), (users, "machine"):
        for part in parts:
            part[field] = names.get(part[field], part[field])
    for step in (step for job in data["jobs"] for step in job.get("operations", ())):
        step["times"] = {names.get(name, name): time for name, time in step["times"].items()}
        step["actual"] = {}
    return Scenario.model_validate(data)


def _between(own: Clock, shop: Clock) -> Callable[[float], float]:
    """From one clock's times to another's. If either has no zone, both show the same wall time."""
    if own == shop:
        return float
    zoned = all(clock.timezone or clock.start.tzinfo for clock in (own, shop))

    def time_of(time: float) -> float:
        moment = own.moment_of(time)
        moment = moment if zoned else moment.replace(tzinfo=shop.zone)
        return (moment.timestamp() - shop.origin) / SECONDS[shop.unit]

    return time_of


def _fields(scenario: Scenario, reading: Reading, objective: Objective) -> frozenset[str]:
    if not reading.tables:
        return frozenset(_COLUMNS)
    columns = {name for table in reading.tables for _, name in table.columns}
    fields = {field for field, names in _COLUMNS.items() if names & columns}
    if not objective.is_sum and all(job.weight == 1 for job in scenario.jobs):
        fields.discard("weight")  # Under this objective, weights that cannot be read become 1.
    return frozenset(fields)


def in_the_shops_unit(export: Export, known: Mapping[str, Job], clock: Clock | None) -> Export:
    """Catch a table whose steps all take 60 times as long as the shop's, or the like.

    A shop without a clock does not know its unit, so this is the only sign that it differs.
    """
    ratios = Counter(
        next((unit for unit in _UNIT_RATIOS if math.isclose(unit, ratio, rel_tol=0.02)), 1.0)
        for job in export.scenario.jobs
        if job.id in known
        for old, new in zip(known[job.id].operations[::-1], job.operations[::-1], strict=False)
        if new.mean_time
        for ratio in [old.mean_time / (new.mean_time * export.scale)]
    )
    ratio, count = max(ratios.items(), key=lambda item: item[1], default=(1.0, 0))
    if ratio == 1 or count < max(_FEWEST_TO_BLAME_THE_UNIT, 0.8 * ratios.total()):
        return export
    factor, how = max(ratio, 1 / ratio), "shorter" if ratio > 1 else "longer"
    if clock:
        raise Invalid("revision_in_other_unit", factor=factor, how=how, unit=clock.unit)
    found = f"the file's steps are {factor:g} times {how} than the same steps in the shop"
    notes = [
        *export.notes,
        f"{found}, so its unit is taken to differ, and its times are converted.",
    ]
    return replace(export, scale=ratio, time_of=lambda time: time * ratio, notes=notes)
