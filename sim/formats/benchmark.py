"""Benchmark text: FJSPLIB in its dialects, and classic job-shop files.

Both start with the numbers of jobs and machines. A flexible job is its number of operations, then
for each a count of machines and that many (machine, time) pairs. A classic job is pairs alone.
"""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from sim.errors import InputError, shown
from sim.model.scenario import MAX_MACHINES, MAX_OPERATIONS, MAX_PAIRS

Times = dict[int, float]
Line = tuple[int, list[str]]

_WHOLE = re.compile(r"[0-9]{1,9}(\.0*)?")


@dataclass
class _Words:
    """The words of some lines, taken one at a time."""

    source: str
    lines: list[Line]
    machines: int = 0
    row: int = 0
    column: int = 0

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.source}, line {self.lines[self.row][0]}: {problem}")

    def line_ended(self) -> bool:
        return self.column == len(self.lines[self.row][1])

    def ended(self) -> bool:
        return self.line_ended() and self.row == len(self.lines) - 1

    def take(self, what: str) -> str:
        if self.ended():
            raise self.error(
                f"the line ends where {what} should be, so it seems cut short. "
                "Complete it or copy the file again."
            )
        if self.line_ended():
            self.row, self.column = self.row + 1, 0
        self.column += 1
        return self.lines[self.row][1][self.column - 1]

    def whole(self, what: str) -> int:
        word = self.take(what)
        if not _WHOLE.fullmatch(word):
            raise self.error(f"{shown(word)} is not {what}. Write a whole number of zero or more.")
        return int(float(word))

    def pair(self) -> tuple[int, float]:
        machine = self.whole("a machine's number")
        if machine > self.machines:
            raise self.error(
                f"unknown machine {machine}: the header declares {self.machines} machines. "
                "Correct one or the other."
            )
        word = self.take("a time")
        try:
            time = float(word)
        except ValueError:
            time = math.nan
        if not 0 <= time < math.inf:
            problem = "negative" if time < 0 else "not a finite number"
            raise self.error(f"the time {shown(word)} is {problem}. Write one such as 5 or 1.5.")
        return machine, time


def _flexible_job(words: _Words) -> list[Times]:
    operations = []
    for index in range(words.whole("a number of operations")):
        times: Times = {}
        for _ in range(words.whole("a number of machines")):
            machine, time = words.pair()
            if times.setdefault(machine, time) != time:
                raise words.error(
                    f"operation {index} has two times on machine {machine}. Keep one."
                )
        if not times:
            raise words.error(f"operation {index} has no machine. Give it at least one.")
        operations.append(times)
    return operations


def _classic_job(words: _Words) -> list[Times]:
    return [dict([words.pair()]) for _ in range(words.machines)]


def _read_jobs(
    words: _Words, count: int, job: Callable[[_Words], list[Times]]
) -> list[list[Times]]:
    jobs = []
    for done in range(count):
        if words.ended():
            raise words.error(
                f"the file ends after {done} of {count} jobs, so it seems cut short. "
                "Copy it again or correct the header."
            )
        jobs.append(job(words))
        if not words.line_ended():
            break
    if not words.ended():
        raise words.error(
            f"{shown(words.take('more'))} follows the end of job {len(jobs)} of {count}. "
            "Remove it or correct the counts."
        )
    return jobs


def _jobs(source: str, body: list[Line], count: int, machines: int) -> list[list[Times]]:
    """Jobs may wrap over lines, but when there is a line for each, none may leave its own."""

    def read(job: Callable[[_Words], list[Times]]) -> list[list[Times]]:
        if len(body) > count:
            return _read_jobs(_Words(source, body, machines), count, job)
        jobs = [_read_jobs(_Words(source, [line], machines), 1, job)[0] for line in body]
        if len(jobs) < count:
            raise InputError(
                f"{source}: the file ends after {len(jobs)} of {count} jobs, so it seems cut "
                "short. Copy it again or correct the header."
            )
        return jobs

    try:
        return read(_flexible_job)
    except InputError:
        # A damaged flexible file can be read as pairs by chance, but not as a tour of the machines.
        tour = body[0][1] if body else []
        if len(tour) != 2 * machines or len(set(tour[::2])) != machines:
            raise
    return read(_classic_job)


def _header(source: str, line: Line) -> tuple[int, int]:
    words = _Words(source, [line])
    if len(line[1]) not in (2, 3) or not all(map(_WHOLE.fullmatch, line[1][:2])):
        raise words.error(
            f"{shown(' '.join(line[1]))} is not a header. Benchmark text starts with the numbers "
            'of jobs and machines, as in "10 6"; scenario JSON starts with "{".'
        )
    jobs, machines = words.whole("a number of jobs"), words.whole("a number of machines")
    for what, count, limit in (
        ("jobs", jobs, MAX_OPERATIONS),
        ("machines", machines, MAX_MACHINES),
    ):
        if count > limit:
            raise words.error(f"{count:,} {what} is past the limit of {limit:,}. Split the shop.")
    return jobs, machines


def _refuse_oversized(source: str, body: list[Line], count: int, machines: int) -> None:
    """Judge the size from the lines' shapes, before the slow work of reading them."""
    too_many = sum(len(words) for _, words in body) > 2 * (MAX_PAIRS + MAX_OPERATIONS)
    if len(body) == count and all(_WHOLE.fullmatch(words[0]) for _, words in body):
        classic = all(len(words) == 2 * machines for _, words in body)
        claimed = (min(int(float(words[0])), len(words) // 3) for _, words in body)
        too_many |= (count * machines if classic else sum(claimed)) > MAX_OPERATIONS
    if too_many:
        raise InputError(
            f"{source}: the shop is past the limit of {MAX_OPERATIONS:,} operations or "
            f"{MAX_PAIRS:,} machine choices. Split it."
        )


def parse_benchmark(text: str, source: str) -> dict[str, Any]:
    """Scenario data, with jobs `J1, J2, ...` and machines `M` plus the file's own number."""
    lines = [
        (number, words)
        for number, line in enumerate(text.split("\n"), start=1)
        if (words := line.partition("#")[0].split())
    ]
    if not lines:
        raise InputError(f"{source}: the file is empty but for comments. Add the shop.")
    count, machines = _header(source, lines[0])
    _refuse_oversized(source, lines[1:], count, machines)
    jobs = _jobs(source, lines[1:], count, machines)
    used = {machine for job in jobs for times in job for machine in times}
    if {0, machines} <= used:
        raise InputError(
            f"{source}: unknown machine {machines}: the file numbers its {machines} machines from "
            f"0, so the last is {machines - 1}. Correct the number or the header."
        )
    first = 0 if 0 in used else 1
    return {
        "machines": [{"id": f"M{number}"} for number in range(first, first + machines)],
        "jobs": [
            {
                "id": f"J{number}",
                "operations": [{"times": {f"M{m}": t for m, t in times.items()}} for times in job],
            }
            for number, job in enumerate(jobs, start=1)
        ],
    }
