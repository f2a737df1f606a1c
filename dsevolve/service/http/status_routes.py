"""/health and /metrics."""

from typing import Literal

from fastapi import APIRouter, Response
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel, Field

from dsevolve.service.http.metrics import Metrics
from dsevolve.service.registry import Registry


class Health(BaseModel):
    """It needs no token, so it names no shop and no path."""

    status: Literal["ok", "failing"]
    problem: str | None = Field(description="Why events fail, if they do.")
    release: str = Field(description="The one in use for makespan.")
    release_refused: bool = Field(description="Whether a damaged one is being passed over.")
    releases: dict[str, str] = Field(description="Those in use, by objective.")


def _problem(registry: Registry) -> str | None:
    if reason := registry.context.journal.write_failure():
        return f"events cannot be stored: {reason}. Check that the home's disk has room and works."
    if registry.unreadable:
        return f"{len(registry.unreadable)} shop(s) cannot be recovered. The log names them."
    return None


def status_routes(registry: Registry, metrics: Metrics) -> APIRouter:
    """The routes for a monitor."""
    router, active_release = APIRouter(), registry.context.active_release

    @router.get("/health", responses={503: {"model": Health}})
    def health(response: Response) -> Health:
        """Whether events can be taken, and the releases in use."""
        if problem := _problem(registry):
            response.status_code = 503
        return Health(
            status="failing" if problem else "ok",
            problem=problem,
            release=active_release.release.manifest.id,
            release_refused=bool(active_release.problem),
            releases=active_release.ids,
        )

    @router.get("/metrics", response_class=Response)
    def exposition() -> Response:
        """Figures for Prometheus."""
        return Response(metrics.exposition(), media_type=CONTENT_TYPE_LATEST)

    return router
