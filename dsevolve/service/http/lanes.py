"""Doing requests' work on threads, so that no shop waits for another, or for a client that left.

Each shop has a lane of each kind. A request that finds its lane full waits without a thread.
"""

import asyncio
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar
from weakref import WeakValueDictionary

from starlette.requests import ClientDisconnect, Request

Result = TypeVar("Result")
# Raises once the client has gone. Long work calls it between its steps.
RequireClient = Callable[[], None]

# The lanes set the limit. A thread is only made when none is idle.
_THREADS = ThreadPoolExecutor(sys.maxsize, thread_name_prefix="request")


class Lanes:
    """A lane for each shop, in which `width` requests are worked on at once."""

    def __init__(self, width: int) -> None:
        self._width, self._by_shop = width, WeakValueDictionary[str, asyncio.Semaphore]()

    async def complete(self, shop: str, work: Callable[[], Result]) -> Result:
        """The result of some work, which is done even if its client goes."""
        lane = self._by_shop.setdefault(shop, asyncio.Semaphore(self._width))
        async with lane:
            return await asyncio.get_running_loop().run_in_executor(_THREADS, work)

    async def answer(
        self, shop: str, request: Request, work: Callable[[RequireClient], Result]
    ) -> Result:
        """The result of some work, which is dropped if its client goes."""
        await request.body()
        gone = asyncio.ensure_future(request.receive())  # All that can still come is a disconnect.

        def require_client() -> None:
            if gone.done():
                raise ClientDisconnect

        def while_wanted() -> Result:
            require_client()
            return work(require_client)

        try:
            return await self.complete(shop, while_wanted)
        finally:
            gone.cancel()


class ShopLanes:
    """The kinds of lane, none of which waits for another.

    Attributes:
        changes: events and settings, in the order in which they came.
        views: plans, pages and downloads.
        questions: what samples futures or reads a table, and so may take long.
        undos: they may too.
    """

    def __init__(self) -> None:
        self.changes, self.views, self.questions = Lanes(1), Lanes(2), Lanes(2)
        self.undos = Lanes(1)
