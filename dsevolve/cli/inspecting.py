"""`inspect`: what was understood of a shop file, before anything is scheduled."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from textwrap import indent
from typing import Annotated

import typer

from dsevolve.cli import options
from dsevolve.cli.output import print_table
from dsevolve.cli.summaries import due_text, moment_text
from sim.errors import InputError, printable, shown, suggestion
from sim.files import save
from sim.formats import ReadOptions, parse_scenario, sources
from sim.formats.documents import scenario_json
from sim.formats.reading import Reading
from sim.formats.text import read_bytes
from sim.model.scenario import Job, Operation, Scenario

MOST_ROWS_SHOWN = 60
MOST_NAMES_IN_A_CELL = 6


def inspect(
    file: Annotated[Path, typer.Argument(help="A table, scenario JSON or benchmark text.")],
    job: Annotated[str | None, typer.Option(help="The job to show. By default, the first.")] = None,
    objective: options.ObjectiveOfFile = None,
    out: Annotated[Path | None, typer.Option(help="Save the scenario as .json.")] = None,
    tables: ReadOptions = ReadOptions(),
) -> None:
    """Show how a shop file is read: its columns, unit, counts, work, a job, and every doubt."""
    if out:
        _require_new_json(out, sources([file], tables))
    reading = Reading()
    try:
        scenario = parse_scenario(read_bytes(file), file, tables, reading, objective, on_disk=True)
    except InputError:
        if reading:  # What was assumed so far often explains the fault.
            _print_notes(reading)
        raise
    sample = _sample(scenario, job)
    print(printable(f"{file}: {reading.layout}" if reading.layout else file))
    print(indent("\n".join(_facts(scenario, reading)), "  "))
    _print_columns(reading)
    _print_work(scenario)
    if scenario.resources:
        _print_pools(scenario)
    if sample:
        _print_job(scenario, sample)
    print()
    _print_notes(reading)
    if out:
        save(out, scenario_json(scenario).encode())
        print(f"Wrote {out}")


def _require_new_json(out: Path, read: list[Path]) -> None:
    if out.suffix.lower() != ".json":
        raise InputError(f"{out}: a scenario is saved as JSON. End the name in .json.")
    if out.exists() and any(each.exists() and out.samefile(each) for each in read):
        raise InputError(f"{out}: this would overwrite a file that is read. Give another name.")


def _sample(scenario: Scenario, wanted: str | None) -> Job | None:
    found = next((job for job in scenario.jobs if wanted in (None, job.id)), None)
    if wanted is not None and found is None:
        fix = suggestion(wanted, (job.id for job in scenario.jobs)) or " Leave --job out."
        raise InputError(f"--job: there is no job {shown(wanted)}.{fix}")
    return found


def _facts(scenario: Scenario, reading: Reading) -> list[str]:
    jobs, clock = scenario.jobs, scenario.clock
    operations = [operation for job in jobs for operation in job.remaining]
    unit = clock.unit if clock else reading.unit
    default = "minutes, as the file names no other" if reading.tables else "not stated"
    features = {
        "job(s) with a due date": sum(job.due is not None for job in jobs),
        "job(s) with a weight": sum(job.weight != 1 for job in jobs),
        "job(s) that arrive later": sum(job.arrival > 0 for job in jobs),
        "job(s) in progress": sum(bool(job.done or job.running) for job in jobs),
        "job(s) that will be cancelled": sum(job.cancelled is not None for job in jobs),
        "job(s) that come after others": sum(bool(job.after) for job in jobs),
        "operation(s) with a choice of machine": sum(len(o.times) > 1 for o in operations),
        "operation(s) with a setup": sum(o.setup > 0 for o in operations),
        "operation(s) with a wait": sum(o.wait > 0 for o in operations),
        "operation(s) that need a pool": sum(bool(o.needs) for o in operations),
        "machine(s) that need a pool": sum(bool(m.needs) for m in scenario.machines),
        "machine(s) with changeovers": sum(bool(m.changeover) for m in scenario.machines),
        "machine(s) with shifts": sum(bool(m.shifts) for m in scenario.machines),
        "machine(s) with planned stops": sum(bool(m.closed) for m in scenario.machines),
        "breakdown(s)": len(scenario.breakdowns),
        "holiday(s)": len(scenario.holidays),
    }
    return [
        f"{len(jobs):,} job(s), {len(operations):,} operation(s), "
        f"{len(scenario.machines):,} machine(s)",
        f"unit: {unit or default}",
        *([f"start: {moment_text(clock, 0)} {clock.timezone or ''}".rstrip()] if clock else []),
        *([f"objective: {scenario.objective}"] if scenario.objective else []),
        *(f"{count:,} {what}" for what, count in features.items() if count),
    ]


def _print_columns(reading: Reading) -> None:
    for table in reading.tables:
        print(f"\n{table.kind}, from {printable(table.source)}:")
        width = max(len(shown(header)) for header, _ in table.columns)
        for header, meaning in table.columns:
            print(f"  {shown(header):{width}}  {meaning.replace('_', ' ')}")


def _print_work(scenario: Scenario) -> None:
    """Each machine's planned work with setups: what only it can do, and all that it can do."""
    counts = Counter[str]()
    own, possible = defaultdict[str, float](float), defaultdict[str, float](float)
    for operation in (each for job in scenario.jobs for each in job.remaining):
        for machine, time in operation.times.items():
            counts[machine] += 1
            possible[machine] += operation.setup + time
            own[machine] += (operation.setup + time) * (len(operation.times) == 1)
    names = [machine.id for machine in scenario.machines]
    if len(names) > MOST_ROWS_SHOWN:
        names.sort(key=lambda name: -possible[name])
    print("\nTotal work on each machine, with setups:")
    print_table(
        ("machine", "operations", "work only it can do", "all work it can do"),
        [(m, counts[m], f"{own[m]:.10g}", f"{possible[m]:.10g}") for m in names[:MOST_ROWS_SHOWN]],
        right=(1, 2, 3),
    )
    if len(names) > MOST_ROWS_SHOWN:
        print(f"and {len(names) - MOST_ROWS_SHOWN:,} more machine(s), with less work")


def _print_pools(scenario: Scenario) -> None:
    of_steps = Counter(n for job in scenario.jobs for each in job.remaining for n in each.needs)
    of_machines = defaultdict(list)
    for machine in scenario.machines:
        for name in machine.needs:
            of_machines[name].append(machine.id)
    rows = [
        (
            pool.id,
            pool.count,
            "setup only" if pool.setup_only else "start to end",
            of_steps[pool.id],
            _first_few(of_machines[pool.id]),
            len(pool.shifts),
            len(pool.closed),
        )
        for pool in scenario.resources[:MOST_ROWS_SHOWN]
    ]
    print("\nPools, and the operations and machines that need them:")
    header = ("resource", "count", "held", "operations", "machines", "shifts", "planned stops")
    print_table(header, rows, right=(1, 3, 5, 6))
    if len(scenario.resources) > MOST_ROWS_SHOWN:
        print(f"and {len(scenario.resources) - MOST_ROWS_SHOWN:,} more pool(s)")


def _print_job(scenario: Scenario, job: Job) -> None:
    clock = scenario.clock
    facts = [f"{header} {text}" for header, text in job.details.items()]
    facts += [f"from {moment_text(clock, job.release)}"] if job.release else []
    facts += [f"due {due_text(clock, job.due)}"] if job.due is not None else []
    facts += [f"weight {job.weight:g}"] if job.weight != 1 else []
    followers = [each.id for each in scenario.jobs if job.id in each.after]
    facts += [f"after {_first_few(job.after, ' and ')}"] if job.after else []
    facts += [f"goes into {_first_few(followers, ' and ')}"] if followers else []
    operations = job.operations[:MOST_ROWS_SHOWN]
    optional = {
        "wait": [f"{each.wait:.10g}" if each.wait else "" for each in operations],
        "needs": [", ".join(each.needs) for each in operations],
    }
    optional = {header: cells for header, cells in optional.items() if any(cells)}
    print("\n" + printable(", ".join([f"Job {job.id}", *facts])) + ":")
    rows = [
        (
            each.step or index + 1,
            _times(each),
            f"{each.setup:.10g}",
            *(cells[index] for cells in optional.values()),
            each.family or "",
            _state(job, index),
        )
        for index, each in enumerate(operations)
    ]
    header = ("step", "machines and times", "setup", *optional, "family", "status")
    print_table(header, rows, right=(2, 3) if "wait" in optional else (2,))
    if len(job.operations) > MOST_ROWS_SHOWN:
        print(f"and {len(job.operations) - MOST_ROWS_SHOWN:,} more step(s)")


def _times(operation: Operation) -> str:
    return _first_few([f"{name}: {time:.10g}" for name, time in operation.times.items()], " or ")


def _first_few(names: Sequence[str], separator: str = ", ") -> str:
    more = len(names) - MOST_NAMES_IN_A_CELL
    return separator.join([*names[:MOST_NAMES_IN_A_CELL], *[f"{more} more"] * (more > 0)])


def _state(job: Job, index: int) -> str:
    if job.running and index == job.done:
        return f"running on {job.running.machine}, {job.running.left:.10g} left"
    return "done" if index < job.done else ""


def _print_notes(notes: list[str]) -> None:
    lines = [f"note: {printable(note)}" for note in notes]
    print("\n".join(lines) or "Nothing was in doubt, and nothing was left unused.")
