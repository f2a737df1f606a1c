"""The routes that change a shop. Each reads its request, and leaves the work to the session."""

import time
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response

from dsevolve.service import views
from dsevolve.service.events import MAX_BUDGET, MAX_TOP_K, TYPES, Reply, Settings, parse_time
from dsevolve.service.http.bodies import as_json, parsed, takes
from dsevolve.service.http.lanes import RequireClient, ShopLanes
from dsevolve.service.http.metrics import Metrics
from dsevolve.service.http.tokens import is_floor
from dsevolve.service.http.uploading import FILE_CONTENT, TAKES_FILES, upload_in
from dsevolve.service.messages import WithNotes
from dsevolve.service.registry import Registry
from dsevolve.service.revising import Proposal, applied, proposal
from dsevolve.service.uploads import Usual, mapping_text
from sim.errors import DsevolveError
from sim.formats.documents import validated
from sim.model.objective import OBJECTIVES, objective_named

TopK = Annotated[
    int | None,
    Query(ge=1, le=MAX_TOP_K, description="Decide as the paper does, with so many rules."),
]
Budget = Annotated[float, Query(ge=0, le=MAX_BUDGET, description="Seconds for each decision.")]
ObjectiveOfShop = Annotated[
    str | None,
    Query(
        description=f"One of {', '.join(OBJECTIVES)}. By default, the file's own, or else on_time "
        "if it has due dates, or else makespan."
    ),
]
PatienceOfShop = Annotated[
    str | None,
    Query(description="For `on_time`: a number in the shop's unit, or text such as `7 days`."),
]
Token = Annotated[str | None, Query(description="The `revision` of a list that was shown.")]
When = Annotated[
    str | None, Query(description="In the shop's unit; or, if it has a clock, an ISO 8601 moment.")
]


def change_routes(registry: Registry, lanes: ShopLanes, metrics: Metrics) -> APIRouter:
    """Opening, reporting to, revising, setting and closing a shop."""
    router = APIRouter(prefix="/shops")

    shop_or_files = takes("Scenario")
    shop_or_files["requestBody"]["content"] |= FILE_CONTENT

    @router.put("/{id}", response_model=Reply, openapi_extra=shop_or_files)
    async def open_shop(
        id: str,
        request: Request,
        top_k: TopK = None,
        budget: Budget = 0,
        rule: str | None = None,
        objective: ObjectiveOfShop = None,
        patience: PatienceOfShop = None,
    ) -> Response:
        """Open a shop at time 0, from scenario JSON, tables or benchmark text.

        The options for reading tables are query parameters. If the tables leave `questions` open,
        the answer is 422. With `rule`, that one rule is used.
        """
        upload = await upload_in(request, "rule", *Settings.model_fields)
        asked = None if objective is None else objective_named(objective).name
        settings = Settings(top_k=top_k, budget=budget, objective=asked)

        def work(_: RequireClient) -> Response:
            read = upload.read(Usual())
            known_by = upload.digest() if read.starts_now else None
            return as_json(
                registry.put(
                    id,
                    read.scenario.with_patience(patience),
                    rule,
                    settings,
                    read.notes,
                    mapping=mapping_text(read),
                    known_by=known_by,
                )
            )

        return await lanes.questions.answer(id, request, work)

    @router.post(
        "/{id}/events",
        response_model=Reply,
        openapi_extra=takes(*(model.__name__ for model in TYPES.values())),
    )
    async def post_event(id: str, request: Request) -> Response:
        """Apply one event. It is on the disk before the reply is sent."""
        body = await request.body()

        def work() -> Response:
            began = time.perf_counter()
            try:
                session, data = registry[id], parsed(request, body, "event")
                event, reply, new = session.handle(data, from_floor=is_floor(request))
            except DsevolveError:
                metrics.events.labels("refused").inc()
                raise
            metrics.events.labels("applied" if new else "repeated").inc()
            metrics.seconds.labels(event.type).observe(time.perf_counter() - began)
            return as_json(reply)

        return await lanes.changes.complete(id, work)

    @router.post("/{id}/revision", response_model=Proposal | Reply, openapi_extra=TAKES_FILES)
    async def revise(id: str, request: Request, apply: Token = None, time: When = None) -> Response:
        """List what a revised table would change. With `apply`, make just those changes, or none.

        The formats and the options for reading tables are those of PUT.
        """
        session, upload = registry[id], await upload_in(request, "apply", "time")
        when = None if time is None else parse_time(time, session.setting.clock, "time")

        def work(_: RequireClient) -> Response:
            if apply is None:
                return as_json(proposal(session, upload, when))
            return as_json(applied(session, upload, when, apply))

        return await lanes.questions.answer(id, request, work)

    @router.patch("/{id}", openapi_extra=takes("Settings"))
    async def change_settings(id: str, request: Request) -> dict[str, Any]:
        """Change the look-ahead or the budget from the next decision on, or the aim now."""
        body = await request.body()

        def work() -> dict[str, Any]:
            settings = validated(Settings, parsed(request, body, "settings"), "settings")
            changes = settings.model_dump(exclude_unset=True, exclude_none=True)
            if "top_k" in settings.model_fields_set:
                changes["top_k"] = settings.top_k or 0
            noted = WithNotes(notes=registry.update(id, **changes))
            return views.summary(registry[id]) | noted.model_dump()

        return await lanes.changes.complete(id, work)

    @router.delete("/{id}", status_code=204)
    async def close_shop(id: str) -> None:
        """Close a shop. Its history is kept, and its id is free again."""
        await lanes.changes.complete(id, lambda: registry.update(id, closed=True))

    return router
