"""No shop waits for another, and work for a client that has gone is dropped."""

import asyncio
import threading
from contextlib import asynccontextmanager

import httpx
import pytest

from dsevolve.service.change import Change
from dsevolve.service.http.server import application
from dsevolve.service.settings import Settings
from sim.kernel import Futures, futures
from tests.shops import shop

SHOP, PATIENCE_SECONDS = shop("A", [{"A": 5}]), 30
TICK = {"id": "1", "time": 1, "type": "tick"}


class Gate:
    """Holds up whoever calls it, until it is opened."""

    def __init__(self):
        self.calls, self.opened = 0, threading.Event()

    def before(self, function, is_held=lambda *_: True):
        def held(*arguments, **named):
            if is_held(*arguments):
                self.calls += 1
                self.opened.wait()
            return function(*arguments, **named)

        return held

    async def reached(self):
        while not self.calls:
            await asyncio.sleep(0.005)


@asynccontextmanager
async def serving(registry, gate):
    for name in "busy", "other":
        registry.put(name, SHOP, "SPT", Settings(), [])
    app = application(registry)
    try:
        async with asyncio.timeout(PATIENCE_SECONDS):
            yield app, httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url="http://a")
    finally:
        gate.opened.set()


@pytest.mark.parametrize(
    ("method", "route", "body"),
    [
        ("GET", "busy/jobs?futures=1", None),
        ("GET", "busy/plan", None),
        ("GET", "busy/lists.csv", None),
        ("POST", "busy/what-if", {"events": [TICK], "futures": 1}),
        ("POST", "busy/events", TICK),
        ("POST", "busy/events", TICK | {"type": "machine_down", "machine": "A"}),
        ("PUT", "busy too?rule=SPT", SHOP.model_dump()),
    ],
)
def test_a_shop_with_many_slow_requests_holds_up_no_other(
    registry, monkeypatch, method, route, body
):
    gate, names = Gate(), ("busy", "busy too")

    async def play():
        async with serving(registry, gate) as (_, http):
            held = gate.before(Change.advised, lambda change, *_: change.row.id in names)
            monkeypatch.setattr(Change, "advised", held)
            journal, number = registry.context.journal, registry["busy"].row.number
            monkeypatch.setattr(
                journal, "jobs", gate.before(journal.jobs, lambda n, *_: n == number)
            )
            # More than the server has threads for.
            slow = [http.request(method, f"/shops/{route}", json=body) for _ in range(50)]
            slow = list(map(asyncio.ensure_future, slow))
            await gate.reached()
            answers = [
                await http.get("/health"),
                await http.post("/shops/other/events", json=TICK),
                *[await http.get(f"/shops/other/{each}") for each in ("jobs", "page", "lists.csv")],
                await http.put("/shops/new", content=SHOP.model_dump_json()),
                await http.delete("/shops/other"),
            ]
            assert not any(each.done() for each in slow)
            gate.opened.set()
            assert all(each.is_success for each in answers + await asyncio.gather(*slow))

    asyncio.run(play())


def test_a_shops_own_floor_does_not_wait_for_its_questions(registry, monkeypatch):
    gate = Gate()
    monkeypatch.setattr(Futures, "draw", gate.before(Futures.draw))

    async def play():
        async with serving(registry, gate) as (_, http):
            asked = [
                asyncio.ensure_future(http.get("/shops/busy/jobs?futures=1")) for _ in range(9)
            ]
            await gate.reached()
            assert (await http.post("/shops/busy/events", json=TICK)).json()["time"] == 1
            assert (await http.get("/shops/busy/page")).is_success
            gate.opened.set()
            assert all(each.is_success for each in await asyncio.gather(*asked))

    asyncio.run(play())


def test_futures_are_not_drawn_for_a_client_that_has_gone(registry, monkeypatch):
    gate, gone = Gate(), asyncio.Event()
    monkeypatch.setattr(futures, "available_cores", lambda: 1)
    monkeypatch.setattr(Futures, "draw", gate.before(Futures.draw))

    async def ask_and_leave(app):
        messages = [{"type": "http.request", "body": b""}]

        async def receive():
            return messages.pop() if messages else await gone.wait() and {"type": "http.disconnect"}

        request = {"type": "http", "method": "GET", "path": "/shops/busy/jobs", "headers": []}
        await app(request | {"query_string": b"futures=1000"}, receive, lambda _: asyncio.sleep(0))

    async def play():
        async with serving(registry, gate) as (app, http):
            abandoned = [asyncio.ensure_future(ask_and_leave(app)) for _ in range(9)]
            await gate.reached()
            gone.set()
            await http.get("/health")
            gate.opened.set()
            await asyncio.gather(*abandoned)

    asyncio.run(play())
    assert gate.calls <= 2  # Those that were being drawn, of 9,000.
