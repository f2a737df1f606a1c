"""Benchmark text of related problems, which is recognised only in order to say what it is."""

import re

from sim.errors import InputError
from sim.formats.benchmark import fjsplib, jobshop
from sim.formats.benchmark.instances import Instance
from sim.formats.benchmark.lines import Line, whole

_OPEN_SHOP = re.compile(r"number of jobs, number of machines, time seed, machine seed.*:")


def refuse_by_caption(instance: Instance, source: str) -> None:
    """Taillard's open shops would read as job shops, and differ from them only in the caption."""
    if _OPEN_SHOP.fullmatch(instance.caption):
        raise InputError(
            f"{source}: this is one of Taillard's open shops, whose operations may run in any "
            "order. Open shops are not read. To run each job in the order listed, give --format "
            "taillard."
        )
    if "initial seed" in instance.caption:
        raise InputError(
            f"{source}: this is one of Taillard's permutation flow shops, which are not read. To "
            "schedule it as a job shop, write each job as machine and time pairs."
        )


def refuse_by_shape(lines: list[Line], source: str) -> None:
    """Say what lines are that no layout reads, if that is known. The first is their header."""
    counts = [count for count in map(whole, lines[0].words[:2]) if count is not None]
    if len(counts) < 2:
        return
    jobs, machines = counts
    if _has_setups(lines[1:], jobs, machines):
        raise InputError(
            f"{source}, line {lines[1 + jobs].number}: the rest of the file is a matrix of setup "
            "times that depend on the sequence, which is not read. Remove it to schedule without "
            'them, or write them as "changeover" tables in scenario JSON.'
        )
    if _is_one_matrix(lines[1:], jobs, machines):
        raise InputError(
            f"{source}: this seems to be one matrix of times, as for a flow shop or an open shop. "
            "A job shop also needs its routes: add a matrix of machines, with a row for each job."
        )


def _has_setups(lines: list[Line], jobs: int, machines: int) -> bool:
    """Whole jobs, and then square blocks with a row for each job or operation, or one more."""
    head, rest = lines[:jobs], lines[jobs:]
    flexible = all(map(fjsplib.is_job, head))
    is_job = fjsplib.is_job if flexible else lambda line: jobshop.is_tour(line, machines)
    widths = {len(line.words) for line in rest}
    if len(widths) != 1 or len(rest) < 2 or not all(map(is_job, head)) or all(map(is_job, rest)):
        return False
    (width,) = widths
    return width > 1 and (len(rest) % width == 0 or len(rest) % (width + 1) == 0)


def _is_one_matrix(lines: list[Line], jobs: int, machines: int) -> bool:
    shapes = {(len(lines), len(line.words)) for line in lines}
    return (
        min(jobs, machines) > 1
        and shapes in ({(jobs, machines)}, {(machines, jobs)})
        and not any(map(fjsplib.is_job, lines))
    )
