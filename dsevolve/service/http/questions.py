"""Threads for slow requests that change nothing, so that the floor's events never lack one."""

from asyncio import get_running_loop
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Result = TypeVar("Result")

# More than these wait their turn.
MOST_AT_ONCE = 4
_THREADS = ThreadPoolExecutor(MOST_AT_ONCE, thread_name_prefix="question")


async def answered(work: Callable[[], Result]) -> Result:
    """The result of some work, which is done on one of those threads."""
    return await get_running_loop().run_in_executor(_THREADS, work)
