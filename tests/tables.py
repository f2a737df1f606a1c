"""Small tables for tests, and scenarios as text that is easy to compare with a hand's reading."""

import csv
import io
import json
from pathlib import Path

from plant_tables.drafting import Given, draft
from plant_tables.gathering import File
from plant_tables.mapping.entries import Mapping
from plant_tables.options import read_options
from sim.formats.spreadsheets import workbook

INPUTS = Path(__file__).parent / "inputs" / "tables"
METAL_SHOP = INPUTS.parent / "metal_shop"
# For each file, its shortest makespan by hand, and the answers that it needs.
READINGS = json.loads((INPUTS / "readings.json").read_text())


def drafted(folder, table, beside=None, **options):
    """In CSV text, " // " ends a line. A dict is a workbook's sheets."""
    is_book = isinstance(table, dict)
    path = folder / ("plant.xlsx" if is_book else "plant.csv")
    for kind, text in (beside or {}).items():
        path.with_suffix(f".{kind}.csv").write_bytes(as_csv(text))
    file = File(path, as_workbook(table) if is_book else as_csv(table))
    return draft(Given([file], read_options(options), on_disk=True), Mapping())


def read(folder, table, beside=None, **options):
    """The scenario that the suggestions give, and the ids of the questions."""
    result = drafted(folder, table, beside, **options)
    return result.scenario, asked(result)


def asked(result):
    return ", ".join(question.id for question in result.questions)


def as_csv(text):
    return text.replace(" // ", "\n").encode()


def as_workbook(sheets):
    def rows(text):
        lines = list(csv.reader(io.StringIO(as_csv(text).decode())))
        return [[cell or None for cell in line] for line in lines]

    return workbook({name: rows(t) if isinstance(t, str) else t for name, t in sheets.items()})


def routes(scenario):
    """As in "A: 2+saw 5 > mill 4|lathe 6; B: ...", where 2 is a setup."""

    def step(operation):
        choices = "|".join(f"{name} {time:g}" for name, time in operation.times.items())
        return f"{operation.setup:g}+{choices}" if operation.setup else choices

    return "; ".join(f"{j.id}: {' > '.join(map(step, j.operations))}" for j in scenario.jobs)


def shortest_makespan(scenario):
    """By trying every order and machine, for a few operations without calendars or releases."""
    machines = {machine.id: machine for machine in scenario.machines}

    def best(jobs, free):
        ends = []
        for j, (ready, steps) in enumerate(jobs):
            for name, time in steps[0].times.items() if steps else ():
                idle, family = free.get(name, (0, None))
                change = machines[name].changeover_time(family, steps[0].family)
                end = max(ready, idle) + change + steps[0].setup + time
                rest = [*jobs[:j], (end, steps[1:]), *jobs[j + 1 :]]
                ends.append(best(rest, free | {name: (end, steps[0].family)}))
        return min(ends, default=max(ready for ready, _ in jobs))

    return best([(0, job.operations) for job in scenario.jobs], {})
