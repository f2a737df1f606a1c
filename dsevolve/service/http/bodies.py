"""Reading a request's body, describing it in the API, and writing an answer's."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from fastapi import Request, Response
from pydantic_core import to_json

from dsevolve.service.http.charsets import declared_encoding
from dsevolve.service.revising import Upload
from sim.errors import InputError
from sim.formats import ReadOptions
from sim.formats.documents import parse_json
from sim.formats.options import FILE_OPTIONS, read_options
from sim.formats.text import decode

_BYTES = {"schema": {"type": "string", "format": "binary"}}
TAKES_A_FILE = {"requestBody": {"required": True, "content": {"application/octet-stream": _BYTES}}}


def takes(*names: str) -> dict[str, Any]:
    """The description of a body that the route parses itself, for the sake of its messages."""
    schemas = [{"$ref": f"#/components/schemas/{name}"} for name in names]
    content = {"application/json": {"schema": {"oneOf": schemas}}}
    return {"requestBody": {"required": True, "content": content}}


def as_json(answer: object) -> Response:
    """A model, or anything that holds some. A large one takes a while, so call this on a thread."""
    return Response(to_json(answer), media_type="application/json")


def _content_type(request: Request) -> str:
    return request.headers.get("content-type", "").lower()


def parsed(request: Request, body: bytes, what: str) -> Any:
    """A request's JSON. Errors call it `what`."""
    encoding = declared_encoding(_content_type(request), body, [])
    return parse_json(decode(body, what, encoding, []), what)


def _table_options(request: Request, others: Collection[str]) -> ReadOptions:
    query = request.query_params
    given: dict[str, Any] = {name: value for name, value in query.items() if name not in others}
    if files := given.keys() & FILE_OPTIONS:
        raise InputError(
            f"the service opens no files. Put the {min(files)} in a sheet of the workbook."
        )
    return read_options(given | {"column": query.getlist("column")}, "query parameter")


async def upload_in(request: Request, *others: str) -> Upload:
    """The file in a request. Every query parameter but the `others` is an option for reading it."""
    body, options, notes = await request.body(), _table_options(request, others), list[str]()
    encoding = options.encoding or declared_encoding(_content_type(request), body, notes)
    table = any(word in _content_type(request) for word in ("csv", "tab-sep"))
    name = Path("upload.csv" if table else "upload")
    return Upload(body, name, options.model_copy(update={"encoding": encoding}), notes)
