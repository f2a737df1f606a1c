"""The live page and the API's description. Neither loads anything from elsewhere."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.responses import FileResponse, Response
from pydantic.json_schema import models_json_schema

from dsevolve.service.events import TYPES, OrderByPart
from dsevolve.service.http.errors import Asking
from dsevolve.service.http.learned_routes import GoingBack
from dsevolve.service.quoting import Acceptance, Enquiry
from dsevolve.service.refusals import NotFound
from dsevolve.service.settings import Settings
from dsevolve.service.shop_edits import ShopEdit
from dsevolve.service.what_if import Changes, Question
from sim.model.scenario import Scenario
from sim.plot.gantt import ASSETS, chart_script

_PAGE = Path(__file__).with_name("page")
_STATIC = {
    "gantt.css": ASSETS / "gantt.css",
    **{path.name: path for path in _PAGE.iterdir() if path.suffix in (".js", ".css")},
}
# Python would ask the registry on Windows, where .js is often text/plain. A browser refuses that.
_MEDIA_TYPES = {".css": "text/css", ".html": "text/html", ".js": "text/javascript"}


def _file(path: Path) -> FileResponse:
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])


def describe(app: FastAPI) -> dict[str, Any]:
    """The OpenAPI document, with the bodies that routes parse themselves."""
    document = get_openapi(title=app.title, version=app.version, routes=app.routes)
    bodies = Scenario, Settings, Question, Changes, Enquiry, Acceptance, OrderByPart, ShopEdit
    models = [(model, "validation") for model in (*bodies, *TYPES.values(), Asking, GoingBack)]
    _, found = models_json_schema(models, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
    document["components"]["schemas"] |= found["$defs"]
    return document


def page_routes() -> APIRouter:
    """/ and its files."""
    router = APIRouter(include_in_schema=False)

    @router.get("/")
    def page() -> FileResponse:
        return _file(_PAGE / "index.html")

    @router.get("/static/gantt.js")
    def chart() -> Response:
        return Response(chart_script(), media_type=_MEDIA_TYPES[".js"])

    @router.get("/static/{name}")
    def static(name: str) -> FileResponse:
        if name not in _STATIC:
            raise NotFound("no_route")
        return _file(_STATIC[name])

    return router
