"""The files in a request: its body, or the parts of a form."""

from collections.abc import Collection
from pathlib import Path, PureWindowsPath
from typing import Any

from fastapi import Request
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException

from dsevolve.service.http.bodies import declared_code_page
from dsevolve.service.uploads import Upload
from plant_tables.gathering import File
from plant_tables.mapping.entries import parse_mapping
from plant_tables.options import LIST_OPTIONS, PATH_OPTIONS, ReadOptions, read_options
from sim.errors import InputError, shown
from sim.formats.text import decode

MOST_FILES = 30
_BYTES = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"files": {"type": "array", "items": _BYTES}}}
FILE_CONTENT = {
    "multipart/form-data": {"schema": _FORM},
    "application/octet-stream": {"schema": _BYTES},
}
TAKES_FILES = {"requestBody": {"required": True, "content": FILE_CONTENT}}


async def upload_in(request: Request, *others: str) -> Upload:
    """Every query parameter but the `others` is an option for reading the files."""
    body, options = await request.body(), _options(request, others)
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type != "multipart/form-data":
        is_a_table = any(word in media_type for word in ("csv", "tab-sep"))
        return Upload([File(Path("upload.csv" if is_a_table else "upload"), body)], options)
    files = await _files_in_form(request)
    mappings = [file for file in files if file.path.suffix.lower() in (".yaml", ".yml")]
    if len(mappings) > 1 or len(mappings) == len(files):
        raise InputError("send the shop's tables, and at most one mapping.")
    parsed = (
        parse_mapping(decode(content, str(path)).text, str(path)) for path, content in mappings
    )
    return Upload([file for file in files if file not in mappings], options, next(parsed, None))


def _options(request: Request, others: Collection[str]) -> ReadOptions:
    query = request.query_params
    given: dict[str, Any] = {name: value for name, value in query.items() if name not in others}
    if paths := given.keys() & PATH_OPTIONS:
        raise InputError(
            f"the service opens no files. Send the {min(paths)} with the others, as parts of a "
            "form."
        )
    given.setdefault("encoding", declared_code_page(request))
    return read_options(
        given | {name: query.getlist(name) for name in LIST_OPTIONS}, "query parameter"
    )


async def _files_in_form(request: Request) -> list[File]:
    files = []
    try:
        async with request.form(max_files=MOST_FILES) as form:
            for name, part in form.multi_items():
                if not isinstance(part, UploadFile):
                    raise InputError(
                        f"the part {shown(name)} is not a file. Give options in the query."
                    )
                files.append(
                    File(
                        Path(PureWindowsPath(part.filename or name).name or "upload"),
                        await part.read(),
                    )
                )
    except HTTPException as error:
        raise InputError(f"the form cannot be read: {error.detail}") from None
    return files
