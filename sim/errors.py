"""The errors that a user can mend. The command line prints them and exits 2."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class DsevolveError(Exception):
    """Root of every error that dsevolve raises on purpose.

    Its text is for people. For programs, `code` names the cause, and `values` holds what the text
    is about.
    """

    code = "error"

    def __init__(self, sentence: object, code: str | None = None, /, **values: Any) -> None:
        super().__init__(sentence)
        self.code, self.values = code or self.code, values


class InputError(DsevolveError, ValueError):
    """A file, a value or an option is wrong."""

    code = "bad_input"


class RuleError(InputError):
    """A rule cannot be parsed, or gave a score that is not a number."""

    code = "bad_rule"


class StoreError(DsevolveError):
    """Something stored is missing, damaged, or cannot be written."""

    code = "storage"


def printable(value: object) -> str:
    """Text with its control characters spelt out."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in str(value))


def shown(value: object, *, width: int = 60) -> str:
    """A user's value as a message quotes it: short, with control characters escaped."""
    text = value if isinstance(value, str) else repr(value)
    text = text if len(text) <= width else text[: width - 3] + "..."
    return f'"{printable(text)}"' if isinstance(value, str) else printable(text)


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that a misspelt one is most like, if any is near."""
    by_lower = {name.lower(): name for name in known}
    near = get_close_matches(word.lower()[:100], by_lower, n=1)
    return by_lower[near[0]] if near else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence naming the nearest known word, or nothing when none is near."""
    return f" Did you mean {shown(near)}?" if (near := nearest(word, known)) else ""
