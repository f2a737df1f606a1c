"""A live shop's dispatch lists as files, for the work that is not finished."""

import math
import re
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from dsevolve.service import views
from dsevolve.service.events import parse_time
from dsevolve.service.http.lanes import ShopLanes
from dsevolve.service.registry import Registry
from dsevolve.service.session import Session
from sim.formats.dispatch_lists import Ahead, plan_csv, plan_workbook

_KINDS = {
    "csv": (plan_csv, "text/csv"),
    "xlsx": (plan_workbook, "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
}
Until = Annotated[
    str | None,
    Query(description="Leave out work that starts then or later. It is a time as an event's."),
]


def _download(session: Session, kind: str, until: str | None) -> Response:
    end = math.inf if until is None else parse_time(until, session.setting.clock, "until")
    moment, (write, media_type) = session.moment, _KINDS[kind]
    state, run = moment.timeline.head, moment.timeline.head.simulation
    unstarted = {
        job.id: job.done + step
        for job, step, is_open in zip(state.jobs, run.next_steps(), run.unfinished(), strict=True)
        if is_open
    }
    ahead = Ahead(state.now, end, unstarted, {*state.running().values()}, state.restated_at())
    content = write(*views.plan(session, moment, recent=True), ahead)
    name = re.sub(r"[^A-Za-z0-9_-]+", "_", session.row.id)
    headers = {"content-disposition": f'attachment; filename="{name}.lists.{kind}"'}
    return Response(content, media_type=media_type, headers=headers)


def download_routes(registry: Registry, lanes: ShopLanes) -> APIRouter:
    """lists.xlsx and lists.csv."""
    router = APIRouter(prefix="/shops")

    @router.get("/{id}/lists.xlsx", response_class=Response)
    async def lists_as_a_workbook(id: str, request: Request, until: Until = None) -> Response:
        """Each machine's running and coming work, the late jobs with their waits, and the loads."""
        return await lanes.views.answer(
            id, request, lambda _: _download(registry[id], "xlsx", until)
        )

    @router.get("/{id}/lists.csv", response_class=Response)
    async def lists_as_csv(id: str, request: Request, until: Until = None) -> Response:
        """Each machine's running and coming work, one machine after another."""
        return await lanes.views.answer(
            id, request, lambda _: _download(registry[id], "csv", until)
        )

    return router
