"""Which layout the lines below a header are in.

Numbers alone can be valid in several layouts, and a damaged file can be valid in another by chance.
So a layout other than FJSPLIB is chosen only if the file also has its look.
"""

from collections.abc import Callable
from typing import NamedTuple

from sim.errors import InputError
from sim.formats.benchmark import fjsplib, jobshop, taillard
from sim.formats.benchmark.lines import Body
from sim.formats.benchmark.shop import Route, machine_numbers
from sim.formats.text_formats import TextFormat

# With more operations than this, FJSPLIB's counts do not all add up by chance.
_MOST_BY_CHANCE = 30


class Layout(NamedTuple):
    """What messages call a layout, whether a body has its look, and its reader."""

    title: str
    fits: Callable[[Body], bool]
    read: Callable[[Body, list[str]], list[Route]]


class Result(NamedTuple):
    """A body as one layout reads it, and what that reading assumed."""

    layout: TextFormat
    routes: list[Route]
    machines: range
    notes: list[str]


# A file that no layout reads gets the error of the first that fits it.
LAYOUTS: dict[TextFormat, Layout] = {
    "taillard": Layout("matrices of times and machines", taillard.fits, taillard.read),
    "jobshop": Layout("a job shop of machine and time pairs", jobshop.fits, jobshop.read),
    "fjsplib": Layout("FJSPLIB", lambda body: True, fjsplib.read),
}


def read_as(body: Body, layout: TextFormat) -> Result:
    """Read a body in a given layout."""
    notes: list[str] = []
    routes = LAYOUTS[layout].read(body, notes)
    return Result(layout, routes, machine_numbers(routes, body.machines, body.source), notes)


def read_likeliest(body: Body) -> Result:
    """Read a body as FJSPLIB if it is valid so, or else in the one layout that fits it."""
    valid: dict[TextFormat, Result] = {}
    errors: dict[TextFormat, InputError] = {}
    for name in LAYOUTS:
        try:
            valid[name] = read_as(body, name)
        except InputError as error:
            errors[name] = error
    fitting = ["fjsplib"] if "fjsplib" in valid else [n for n in LAYOUTS if LAYOUTS[n].fits(body)]
    chosen = next((valid[name] for name in valid if name in fitting), None)
    if chosen is None:
        first = next(errors[name] for name in errors if name in fitting)
        raise InputError(str(first) + "".join(map(_offer, valid)))
    others = [name for name in valid if valid[name].routes != chosen.routes]
    if chosen.layout == "fjsplib" and sum(map(len, chosen.routes)) > _MOST_BY_CHANCE:
        others = [name for name in others if LAYOUTS[name].fits(body)]
    if others or (chosen.layout == "jobshop" and not jobshop.is_plain(body)):
        offers = (
            "".join(map(_offer, others)) or " If it is FJSPLIB, --format fjsplib finds the fault."
        )
        chosen.notes.append(f"{body.source} was read as {LAYOUTS[chosen.layout].title}.{offers}")
    return chosen


def _offer(layout: TextFormat) -> str:
    return f" It is valid as {LAYOUTS[layout].title}: to read it so, give --format {layout}."
