"""Reading a whole list from Prefect's API, which gives 200 items at a time unless set otherwise."""

from collections.abc import Callable
from typing import Any, TypeVar

Item = TypeVar("Item")


def every(read: Callable[..., list[Item]], **filters: Any) -> list[Item]:
    """All that one of a client's `read_...` methods finds with some filters."""
    found: list[Item] = []
    while page := read(**filters, offset=len(found)):
        found += page
    return found
