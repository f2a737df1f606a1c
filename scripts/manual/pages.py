"""The steps of a worked example, as its page gives them.

Every `sh` or `python` block is a step, and a `text` block that comes next shows what it prints. A
comment on the line before a step may hold these settings:

    exit=3      the step ends with that code
    background  it goes on running, and the next step starts once it has printed a line
    show=5      only the first five lines of its output are shown
    stable=1    only the first line has the same shape under every release

A picture after the comment `<!-- picture=SOURCE -->` is a PNG file that a step wrote, or a
screenshot of an HTML file or of an address.
"""

import re
from dataclasses import dataclass
from pathlib import Path

DOCS = Path(__file__).parents[2] / "docs"
EXAMPLES = (DOCS / "planner.md", DOCS / "researcher.md")

_STEP = re.compile(
    r"^(?:<!-- (?P<settings>[^\n]*) -->\n)?```(?P<language>sh|python)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<shown>.*?)^```\n)?",
    re.MULTILINE | re.DOTALL,
)
_PICTURE = re.compile(r"^<!-- picture=(\S+) -->\n!\[[^]]*]\((\S+)\)", re.MULTILINE)
_ID = re.compile(r"\b(r-[0-9a-f]{10}|[0-9a-f]{12})\b")
_FIGURES = re.compile(r"(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun) |[-+]?\d[-\d.:]*(?: (?:h|min|s)\b)? *)+")


@dataclass(frozen=True)
class Step:
    """A block of code. `shown_at` is where the page has its output, if it shows any."""

    language: str
    code: str
    shown: str | None
    shown_at: tuple[int, int]
    exit: int = 0
    background: bool = False
    show: int | None = None
    stable: int | None = None

    def excerpt(self, printed: str) -> str:
        """As much of an output as the page shows."""
        lines = [line.rstrip() for line in printed.strip("\n").splitlines()]
        if self.show is not None and len(lines) > self.show:
            lines[self.show :] = ["..."]
        return "".join(f"{line}\n" for line in lines)

    def shape(self, printed: str) -> list[str]:
        """An output's lines without what a new release changes: ids, figures, widths and order."""
        lines = self.excerpt(printed).splitlines()[: self.stable]
        masked = (_FIGURES.sub("# ", _ID.sub("0", line)).replace("─", "") for line in lines)
        return sorted(" ".join(line.split()) for line in masked)


def steps_of(page: Path) -> list[Step]:
    """A page's steps, in order."""
    return [_step(found) for found in _STEP.finditer(page.read_text("utf-8"))]


def _step(found: re.Match[str]) -> Step:
    words = (found["settings"] or "").split()
    numbers = {name: int(value) for name, value in (w.split("=") for w in words if "=" in w)}
    return Step(
        language=found["language"],
        code=found["code"],
        shown=found["shown"],
        shown_at=found.span("shown"),
        background="background" in words,
        **numbers,
    )


def pictures_of(page: Path) -> dict[Path, str]:
    """The source of each picture that the page's steps give."""
    found = _PICTURE.findall(page.read_text("utf-8"))
    return {page.parent / target: source for source, target in found}
