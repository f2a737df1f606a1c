"""The HTTP routes. Each reads its request, and leaves the work to the shop's session."""

import time
from collections.abc import Collection
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import BaseModel
from pydantic_core import to_json
from starlette.concurrency import run_in_threadpool

from dsevolve.service import views
from dsevolve.service.events import (
    MAX_BUDGET,
    MAX_TOP_K,
    TYPES,
    Decision,
    Reply,
    Settings,
    parse_time,
)
from dsevolve.service.http.charsets import declared_encoding
from dsevolve.service.http.desk import add_desk_routes
from dsevolve.service.http.metrics import Metrics
from dsevolve.service.http.questions import answered
from dsevolve.service.prospects import FUTURES, MAX_FUTURES, JobProspect, prospects
from dsevolve.service.registry import Registry
from dsevolve.service.revising import Proposal, Upload, applied, proposal
from dsevolve.service.what_if import Answer, Question, what_if
from rules_store.history import as_reported, history
from sim.errors import DsevolveError, InputError
from sim.formats import ReadOptions, parse_scenario
from sim.formats.documents import parse_json, scenario_json, validated
from sim.formats.options import FILE_OPTIONS, read_options
from sim.formats.text import decode
from sim.model.objective import MAKESPAN, OBJECTIVES, objective_named
from sim.model.scenario import Scenario
from sim.model.schedule import Schedule

_LIGHT_BYTES = 2**16
TopK = Annotated[int, Query(ge=1, le=MAX_TOP_K, description="Rules to try ahead at each decision.")]
Budget = Annotated[float, Query(ge=0, le=MAX_BUDGET, description="Seconds for each decision.")]
ObjectiveOfShop = Annotated[
    str | None,
    Query(description=f"One of {', '.join(OBJECTIVES)}. By default, the file's own or makespan."),
]
Futures = Annotated[int, Query(ge=1, le=MAX_FUTURES, description="How many to sample.")]
Recent = Annotated[bool, Query(description="Leave out jobs that are long over.")]
Token = Annotated[str | None, Query(description="The `revision` of a list that was shown.")]
When = Annotated[
    str | None, Query(description="In the shop's unit; or, if it has a clock, an ISO 8601 moment.")
]
_BYTES = {"schema": {"type": "string", "format": "binary"}}
_TAKES_A_FILE = {"requestBody": {"required": True, "content": {"application/octet-stream": _BYTES}}}


def _json(model: BaseModel) -> Response:
    return Response(model.model_dump_json(), media_type="application/json")


def _content_type(request: Request) -> str:
    return request.headers.get("content-type", "").lower()


def _parsed(request: Request, body: bytes, what: str) -> Any:
    encoding = declared_encoding(_content_type(request), body, [])
    return parse_json(decode(body, what, encoding, []), what)


def _takes(*names: str) -> dict[str, Any]:
    """The description of a body that the route parses itself, for the sake of its messages."""
    schemas = [{"$ref": f"#/components/schemas/{name}"} for name in names]
    return {
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": {"oneOf": schemas}}},
        }
    }


def _table_options(request: Request, others: Collection[str]) -> ReadOptions:
    query = request.query_params
    given: dict[str, Any] = {name: value for name, value in query.items() if name not in others}
    if files := given.keys() & FILE_OPTIONS:
        raise InputError(
            f"the service opens no files. Put the {min(files)} in a sheet of the workbook."
        )
    return read_options(given | {"column": query.getlist("column")}, "query parameter")


async def _upload(request: Request, *others: str) -> Upload:
    """The file in a request. Every query parameter but the `others` is an option for reading it."""
    body, options, notes = await request.body(), _table_options(request, others), list[str]()
    encoding = options.encoding or declared_encoding(_content_type(request), body, notes)
    table = any(word in _content_type(request) for word in ("csv", "tab-sep"))
    name = Path("upload.csv" if table else "body")
    return Upload(body, name, options.model_copy(update={"encoding": encoding}), notes)


def shop_routes(registry: Registry, metrics: Metrics) -> APIRouter:
    """The routes under /shops."""
    router = APIRouter(prefix="/shops")

    @router.get("")
    def list_shops() -> list[dict[str, Any]]:
        """The open shops."""
        return [views.summary(session) for session in registry.open.values()]

    @router.put("/{id}", response_model=Reply, openapi_extra=_takes("Scenario"))
    async def open_shop(
        id: str,
        request: Request,
        top_k: TopK = 1,
        budget: Budget = 0,
        rule: str | None = None,
        objective: ObjectiveOfShop = None,
    ) -> Response:
        """Open a shop at time 0, from scenario JSON, a routing table or benchmark text.

        The options for reading tables are query parameters. With `rule`, that one rule is used.
        """
        body, name, options, notes = await _upload(request, "rule", *Settings.model_fields)
        asked = None if objective is None else objective_named(objective).name
        scenario = await run_in_threadpool(parse_scenario, body, name, options, notes, asked)
        settings = Settings(top_k=top_k, budget=budget, objective=asked)
        return _json(await run_in_threadpool(registry.put, id, scenario, rule, settings, notes))

    @router.post(
        "/{id}/events",
        response_model=Reply,
        openapi_extra=_takes(*(m.__name__ for m in TYPES.values())),
    )
    async def post_event(id: str, request: Request) -> Response:
        """Apply one event. It is on the disk before the reply is sent."""
        body, session = await request.body(), registry.open.get(id)
        # Handing a light event to a thread and back would take as long as applying it.
        if session and session.is_light() and len(body) <= _LIGHT_BYTES:
            return apply(id, request, body)
        return await run_in_threadpool(apply, id, request, body)

    def apply(name: str, request: Request, body: bytes) -> Response:
        began = time.perf_counter()
        try:
            event, reply, new = registry[name].handle(_parsed(request, body, "event"))
        except DsevolveError:
            metrics.events.labels("refused").inc()
            raise
        metrics.events.labels("applied" if new else "repeated").inc()
        metrics.seconds.labels(event.type).observe(time.perf_counter() - began)
        return _json(reply)

    @router.post("/{id}/revision", response_model=Proposal | Reply, openapi_extra=_TAKES_A_FILE)
    async def revise(id: str, request: Request, apply: Token = None, time: When = None) -> Response:
        """List what a revised table would change. With `apply`, make just those changes, or none.

        The formats and the options for reading tables are those of PUT.
        """
        session, upload = registry[id], await _upload(request, "apply", "time")
        when = None if time is None else parse_time(time, session.setting.clock, "time")
        if apply is None:
            return _json(await answered(lambda: proposal(session, upload, when)))
        return _json(await run_in_threadpool(applied, session, upload, when, apply))

    @router.get("/{id}", response_model=Reply)
    def advice(id: str) -> Response:
        """The advice as it stands."""
        return _json(registry[id].reply())

    @router.patch("/{id}", openapi_extra=_takes("Settings"))
    async def change_settings(id: str, request: Request) -> dict[str, Any]:
        """Change the look-ahead or the budget from the next decision on, or the objective now."""
        asked = _parsed(request, await request.body(), "settings")
        settings = validated(Settings, asked, "settings")
        changes = settings.model_dump(exclude_unset=True, exclude_none=True)
        notes = await run_in_threadpool(lambda: registry.update(id, **changes))
        return views.summary(registry[id]) | {"notes": notes}

    @router.delete("/{id}", status_code=204)
    def close_shop(id: str) -> None:
        """Close a shop. Its history is kept, and its id is free again."""
        registry.update(id, closed=True)

    @router.get("/{id}/plan", response_model=Schedule)
    def plan(id: str, recent: Recent = False) -> Response:
        """Finished and running work as it happened, and the rest as expected."""
        session = registry[id]
        return _json(views.plan(session, session.moment, recent=recent)[1])

    @router.get("/{id}/jobs", response_model=list[JobProspect])
    async def jobs(id: str, recent: Recent = False, futures: Futures = FUTURES) -> Response:
        """Each job's end, its chance of being on time, and where its time goes."""
        moment = (session := registry[id]).moment

        def found() -> bytes:
            return to_json(prospects(moment, *views.plan(session, moment, recent=recent), futures))

        return Response(await answered(found), media_type="application/json")

    @router.post("/{id}/what-if", response_model=Answer, openapi_extra=_takes("Question"))
    async def try_events(id: str, request: Request) -> Response:
        """The plan that some events would give. Nothing changes."""
        asked = validated(Question, _parsed(request, await request.body(), "what-if"), "what-if")
        return _json(await answered(lambda: what_if(registry[id], asked)))

    @router.get("/{id}/scenario", response_model=Scenario)
    def scenario(id: str, recent: Recent = False) -> Response:
        """The shop's history as a scenario. Only the whole one has the actual times."""
        journal = registry.context.journal
        if recent:
            state = registry[id].moment.timeline.head
            found = as_reported(journal, registry[id].row, state.now, list(state.indices))
        else:
            found = history(journal, registry.row(id))
        found = found.model_copy(update={"objective": found.objective or MAKESPAN.name})
        return Response(scenario_json(found), media_type="application/json")

    @router.get("/{id}/decisions")
    def decisions(id: str, last: Annotated[int, Query(ge=1, le=100_000)] = 100) -> list[Decision]:
        """The shop's last decisions, oldest first."""
        return views.decisions(registry[id], last)

    @router.get("/{id}/machines")
    def machines(id: str) -> list[dict[str, Any]]:
        """Each machine's state, its running work and its next work."""
        return views.machines(registry[id].moment)

    @router.get("/{id}/page", include_in_schema=False)
    def page(id: str) -> Response:
        return Response(to_json(views.page_data(registry[id])), media_type="application/json")

    add_desk_routes(router, registry)
    return router


def status_routes(registry: Registry, metrics: Metrics) -> APIRouter:
    """/health and /metrics."""
    router, active_release = APIRouter(), registry.context.active_release

    @router.get("/health")
    async def health() -> dict[str, Any]:
        """Liveness, the releases in use, and whether a damaged one is being passed over."""
        return {
            "status": "ok",
            "release": active_release.release.manifest.id,
            "release_refused": bool(active_release.problem),
            "releases": active_release.ids,
        }

    @router.get("/metrics", response_class=Response)
    def exposition() -> Response:
        """Figures for Prometheus."""
        return Response(metrics.exposition(), media_type=CONTENT_TYPE_LATEST)

    return router
