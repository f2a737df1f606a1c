"""Artifacts as Markdown that begins with the answer.

The UI's own tables neither wrap nor show more than ten rows, which puts results off the screen.
"""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from prefect.artifacts import create_markdown_artifact

from sim.errors import printable
from sim.model.clock import Clock
from sim.model.objective import Objective


class Report(NamedTuple):
    """An artifact's `title`, for its card, and its blocks of Markdown. The answer is the first."""

    title: str
    blocks: Sequence[str]

    @property
    def markdown(self) -> str:
        """The whole text."""
        return "\n\n".join(filter(None, self.blocks))

    def publish(self, key: str) -> object:
        """Add it to the run, and give the artifact's id."""
        return create_markdown_artifact(self.markdown, key=key, description=self.title)


def text(value: object) -> str:
    """Markdown that shows a value as it is, on one line, though it may be a user's."""
    return re.sub(r"([\\`*_\[\]<>|~&#$!])", r"\\\1", printable(value))


def answer(sentence: str) -> str:
    """A report's first block."""
    return f"**{text(sentence)}**"


def table(headers: Sequence[str], rows: Iterable[Sequence[object]], *, words: int = 1) -> str:
    """A table whose first `words` columns are set left, and the rest, its figures, right."""
    rule = ["---"] * words + ["--:"] * (len(headers) - words)
    lines = [map(text, headers), rule, *(map(text, row) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def unit_of(objective: Objective, clock: Clock | None = None) -> str:
    """What an objective's cost counts."""
    if not objective.is_time:
        return "late orders by weight, plus their lateness over the patience"
    time = clock.unit if clock else "time units"
    return f"{time} times job weight" if objective.is_sum else time


def lower_or_higher(percent_lower: float, digits: int = 1) -> str:
    """A difference as in "3.2% lower" or "0.4% higher"."""
    return f"{abs(percent_lower):.{digits}f}% {'higher' if percent_lower < 0 else 'lower'}"


def scale_note(objective: Objective) -> str:
    """What the percentages of a paired comparison are percentages of."""
    scale = (
        f"the best classical rule's {objective.title} plus 5% of what it would be if each job "
        "overran by its own work"
        if objective.is_sum
        else "the lower bound on its makespan"
    )
    return f"Each scenario's difference is in percent of {scale}, and these are averaged."
