"""Warm up the service at start, so that the first request does not pay for compiling."""

import tempfile
from contextlib import closing
from pathlib import Path

import httpx
from starlette.types import ASGIApp

from dsevolve.service.registry import Registry
from dsevolve.service.session import Session
from rules_store.home import Home
from rules_store.journal import Journal, ShopRow
from sim.model.scenario import Scenario

_JOB = {"id": "A", "operations": [{"times": {"M": 1}}]}


async def warm_up(app: ASGIApp, registry: Registry) -> None:
    """Make decisions for a throwaway shop, and send a few requests that change nothing."""
    scenario = Scenario.model_validate({"machines": [{"id": "M"}], "jobs": [_JOB]})
    with tempfile.TemporaryDirectory() as folder, closing(Journal(Home(Path(folder)))) as journal:
        context = registry.context._replace(journal=journal, most_jobs=2)
        session = Session.open(context, ShopRow(0, "warm-up", "", "", None, 0, 0), scenario, [])
        session.handle({"id": "1", "time": 1, "type": "order", "jobs": [_JOB | {"id": "B"}]})
    async with httpx.AsyncClient(
        transport=httpx.ASGITransport(app), base_url="http://localhost"
    ) as client:
        await client.put("/shops/%00", content=scenario.model_dump_json())  # No shop has this id.
        await client.get("/shops/%00/plan")
        await client.get("/health")
