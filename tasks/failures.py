"""Failures that are put aside, so that one plant's does not cost another its night."""

from collections.abc import Iterator
from contextlib import contextmanager


class Failures(dict[str, Exception]):
    """Each by what was being worked on."""

    @contextmanager
    def noted(self, subject: str) -> Iterator[None]:
        """Go on after the block, even if it raises."""
        try:
            yield
        except Exception as error:
            self[subject] = error
