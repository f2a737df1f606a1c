"""The routes that show how tables are read."""

from fastapi import APIRouter, Request, Response

from dsevolve.service.http.bodies import as_json
from dsevolve.service.http.lanes import RequireClient, ShopLanes
from dsevolve.service.http.uploading import TAKES_FILES, upload_in
from dsevolve.service.refusals import NotFound
from dsevolve.service.registry import Registry
from dsevolve.service.uploads import Usual, usual_of
from plant_tables.previews import Preview, preview


def mapping_routes(registry: Registry, lanes: ShopLanes) -> APIRouter:
    """A preview of files, and a shop's mapping."""
    router = APIRouter()

    @router.post("/preview", response_model=Preview, openapi_extra=TAKES_FILES)
    async def preview_files(request: Request, shop: str | None = None) -> Response:
        """Show how files would be read, with each open question at its suggestion.

        Nothing is stored. The files and the options are those of opening a shop. With `shop`,
        they are read as that shop's next export.
        """
        upload, session = await upload_in(request, "shop"), registry[shop] if shop else None
        usual = usual_of(session.moment.timeline.head) if session else Usual()

        def work(_: RequireClient) -> Response:
            return as_json(preview(upload.draft(usual)))

        return await lanes.questions.answer(shop or "", request, work)

    @router.get("/shops/{id}/mapping.yaml", response_class=Response)
    async def shops_mapping(id: str) -> Response:
        """How the shop's tables are read. `dsevolve run --mapping` takes it too."""
        if (text := usual_of(registry[id].moment.timeline.head).mapping) is None:
            raise NotFound("no_mapping", shop=id)
        return Response(text, media_type="application/yaml")

    return router
