"""The routes that show what has been learned for a shop, and go back to the release before."""

from fastapi import APIRouter, Request, Response
from pydantic import Field

from dsevolve.service.http.bodies import as_json, parsed_as, takes
from dsevolve.service.http.lanes import ShopLanes
from dsevolve.service.learned.report import Learned, go_back, learned
from dsevolve.service.registry import Registry
from sim.model.types import Name, Part


class GoingBack(Part):
    """It names the release to give up, so that a repeat does not go back further."""

    release: Name = Field(description="As `way_back` gives it.")


def learned_routes(registry: Registry, lanes: ShopLanes) -> APIRouter:
    """Those under /shops/{id}/learned."""
    router = APIRouter(prefix="/shops/{id}/learned")

    @router.get("", response_model=Learned)
    async def what_was_learned(id: str, request: Request) -> Response:
        """What the shop's release learned and gained, and the last nights' verdicts."""
        return await lanes.views.answer(id, request, lambda _: as_json(learned(registry[id])))

    @router.post("/back", response_model=Learned, openapi_extra=takes("GoingBack"))
    async def back_to_the_release_before(id: str, request: Request) -> Response:
        """Use the release before, from the shop's next decision. It is safe to repeat."""
        content = await request.body()

        def work() -> Response:
            session = registry[id]
            go_back(session, parsed_as(GoingBack, request, content, "request").release)
            return as_json(learned(session))

        # It may have to wait for a backup, and the floor must not queue behind it.
        return await lanes.undos.complete(id, work)

    return router
