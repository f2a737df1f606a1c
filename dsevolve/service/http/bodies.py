"""Reading a request's body, describing it in the API, and writing an answer's."""

from typing import Any

from fastapi import Response
from pydantic_core import to_json

from sim.formats.documents import parse_json
from sim.formats.text import decode


def takes(*names: str) -> dict[str, Any]:
    """The description of a body that the route parses itself, for the sake of its messages."""
    schemas = [{"$ref": f"#/components/schemas/{name}"} for name in names]
    content = {"application/json": {"schema": {"oneOf": schemas}}}
    return {"requestBody": {"required": True, "content": content}}


def as_json(answer: object) -> Response:
    """A model, or anything that holds some. A large one takes a while, so call this on a thread."""
    return Response(to_json(answer), media_type="application/json")


def parsed(body: bytes, what: str) -> Any:
    """A request's JSON. Errors call it `what`."""
    return parse_json(decode(body, what).text, what)
