"""The live page and the API's description. Neither loads anything from elsewhere."""

from pathlib import Path
from typing import Any

from fastapi import APIRouter, FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.responses import FileResponse, HTMLResponse
from pydantic.json_schema import models_json_schema

from dsevolve.service.events import TYPES, Settings
from dsevolve.service.refusals import NotFound
from dsevolve.service.what_if import Question
from sim.model.scenario import Scenario
from sim.plot.gantt import ASSETS
from sim.plot.templates import render

_PAGE = Path(__file__).with_name("page")
_STATIC = {
    **{name: ASSETS / name for name in ("gantt.js", "objective.js", "gantt.css")},
    **{name: _PAGE / name for name in ("live.js", "live.css")},
}
# Python would ask the registry on Windows, where .js is often text/plain. A browser refuses that.
_MEDIA_TYPES = {".css": "text/css", ".html": "text/html", ".js": "text/javascript"}


def _file(path: Path) -> FileResponse:
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])


def describe(app: FastAPI) -> dict[str, Any]:
    """The OpenAPI document, with the bodies that routes parse themselves."""
    document = get_openapi(title=app.title, version=app.version, routes=app.routes)
    models = [(model, "validation") for model in (Scenario, Settings, Question, *TYPES.values())]
    _, found = models_json_schema(models, ref_template="#/components/schemas/{model}")  # type: ignore[arg-type]
    document["components"]["schemas"] |= found["$defs"]
    return document


def page_routes(document: dict[str, Any]) -> APIRouter:
    """/, its files, and /docs."""
    router = APIRouter(include_in_schema=False)

    @router.get("/")
    def page() -> FileResponse:
        return _file(_PAGE / "index.html")

    @router.get("/static/{name}")
    def static(name: str) -> FileResponse:
        if name not in _STATIC:
            raise NotFound("there is no such file.")
        return _file(_STATIC[name])

    @router.get("/docs")
    def docs() -> HTMLResponse:
        return HTMLResponse(_reference(document))

    return router


def _type_of(schema: dict[str, Any]) -> str:
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return " or ".join(map(_type_of, options))
    if "items" in schema:
        return f"list of {_type_of(schema['items'])}"
    if "const" in schema:
        return f'"{schema["const"]}"'
    return str(schema.get("$ref", "").rpartition("/")[2] or schema.get("type", "any"))


def _reference(document: dict[str, Any]) -> str:
    """The page of routes and models. FastAPI's own would fetch its scripts from the internet."""
    routes = [
        (
            f"{method.upper()} {path}",
            ", ".join(p["name"] for p in about.get("parameters", ()) if p["in"] == "query"),
            about.get("description", ""),
        )
        for path, methods in document["paths"].items()
        for method, about in methods.items()
    ]
    schemas = document["components"]["schemas"]
    first = [*(model.__name__ for model in TYPES.values()), "Reply"]
    names = [*first, *(name for name in schemas if "ValidationError" not in name)]
    models = {
        name: (schemas[name].get("description", ""), _fields(schemas[name])) for name in names
    }
    return render(_PAGE / "reference.html", routes=routes, models=models)


def _fields(schema: dict[str, Any]) -> list[tuple[str, str, str]]:
    """The name, type and description of each field of a model."""
    return [
        (
            field + "?" * (field not in schema.get("required", ())),
            _type_of(about),
            about.get("description", ""),
        )
        for field, about in schema.get("properties", {}).items()
    ]
