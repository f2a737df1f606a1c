"""Routes that only the page uses. They are no part of the API's promise."""

from typing import Any

from fastapi import APIRouter

from dsevolve.service.desk.routings import routing
from dsevolve.service.registry import Registry


def add_desk_routes(router: APIRouter, registry: Registry) -> None:
    """Add them to the routes under /shops."""

    @router.get("/{id}/page/routing", include_in_schema=False)
    def routing_of_job(id: str, job: str) -> list[dict[str, Any]]:
        return routing(registry[id], job)
