"""What a user sees of dsevolve, as JSON. The recording and the tests both look through this."""

import csv
import hashlib
import io
import json
import shlex
import sys
from contextlib import redirect_stdout
from pathlib import Path
from unittest.mock import patch

import openpyxl
import typer
import yaml
from typer.main import get_command

from dsevolve.cli import main

VIEWS = ("rules", "archive", "labels", "releases", "promotions", "decisions", "llm_calls")
# Timings, wording and the tightness of the bound may change. Only their type is recorded.
UNSTEADY = ("ms", "notes", "detail", "version", "meaning", "lower_bound")
LONGEST_CELL = 60


def digest(text):
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def steady(value):
    """JSON without the values that may differ from one run or version to the next."""
    if isinstance(value, dict):
        return {k: type(v).__name__ if k in UNSTEADY else steady(v) for k, v in value.items()}
    return [steady(each) for each in value] if isinstance(value, list) else value


def outcome(schedule):
    """A schedule in brief. Each operation reads `job.index machine start end`."""
    operations = (
        f"{o.job}.{o.index} {o.machine} {o.start:.12g} {o.end:.12g}" for o in schedule.operations
    )
    return {
        "makespan": schedule.makespan,
        "late_jobs": schedule.late_jobs,
        "total_lateness": schedule.total_lateness,
        "decisions": ", ".join(f"{d.time:.12g} {d.event} {d.rule}" for d in schedule.decisions),
        "operations": ", ".join(operations),
    }


def call(*arguments):
    """Run the console entry point in this process. Gives its exit code and what it printed."""
    printed, code = io.StringIO(), 0
    with patch.object(sys, "argv", ["dsevolve", *map(str, arguments)]), redirect_stdout(printed):
        try:
            main()
        except SystemExit as stop:
            code = stop.code or 0
    return code, printed.getvalue()


def cli(*arguments):
    """What a command prints, which must succeed. With `--json`, it is parsed."""
    code, printed = call(*arguments)
    assert code == 0, arguments
    return json.loads(printed) if "--json" in arguments else printed


def effects(line):
    """A command line's exit code, the JSON that it prints, and the file that `--out` names."""
    arguments = shlex.split(line)
    code, printed = call(*arguments)
    seen = {"exit": code}
    if "--json" in arguments:
        seen["prints"] = [steady(json.loads(each)) for each in printed.splitlines()]
    if "--out" in arguments:
        seen["writes"] = _content(Path(arguments[arguments.index("--out") + 1]))
    return seen


def _content(path):
    if path.suffix == ".xlsx":
        sheets = {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}
        return {name: _sheet(name, *rows) for name, rows in sheets.items()}
    text = path.read_text(encoding="utf-8-sig")
    if path.suffix == ".csv":
        return list(csv.DictReader(io.StringIO(text)))
    return steady(json.loads(text)) if path.suffix == ".json" else "<html" in text.lower()


def _sheet(name, header, *rows):
    if name == "summary":
        return {"rows": [row[0] for row in (header, *rows)]}
    return [dict(zip(header, map(str, row), strict=True)) for row in rows]


def view(name):
    """An SQL view's types and rows. A long cell is given by its digest."""
    columns = cli("sql", f"describe {name}", "--json")
    rows = cli("sql", f"from {name}", "--json")
    return {
        "types": {column["column_name"]: column["column_type"] for column in columns},
        "rows": [{column: _cell(column, value) for column, value in row.items()} for row in rows],
    }


def _cell(column, value):
    if column == "settings":
        return json.loads(value)
    if column == "metrics":
        return {split: {"rows": rows} for split, rows in json.loads(value).items()}
    text = json.dumps(value)
    return digest(text) if len(text) > LONGEST_CELL else value


def answer(http, request):
    """The service's answer to a request, which is given as the arguments of `httpx.request`."""
    response = http.request(**request)
    is_json = "json" in response.headers.get("content-type", "") and response.content
    return {"status": response.status_code, "body": steady(response.json()) if is_json else None}


def parsers():
    """The parser of every command, by the words that call it. Nothing is run."""
    with patch.object(typer.Typer, "__call__", autospec=True) as started:
        main()
    found, unseen = {}, [("dsevolve", get_command(started.call_args.args[0]))]
    for words, parser in unseen:
        found[words] = parser
        unseen += [(f"{words} {k}", each) for k, each in getattr(parser, "commands", {}).items()]
    return found


def inputs(parser):
    """A command's flags by each spelling, and its arguments by their place."""
    arguments = [each for each in parser.params if each.param_type_name == "argument"]
    flags = [each for each in parser.params if each.param_type_name == "option"]
    found = {f"argument {place}": each for place, each in enumerate(arguments, start=1)}
    return found | {flag: each for each in flags for flag in (*each.opts, *each.secondary_opts)}


def parsed(parser, name, words):
    """The value that a command would be given for one input, as JSON."""
    value = parser.make_context("dsevolve", list(words)).params[inputs(parser)[name].name]
    return json.loads(json.dumps(value, default=str))


def deployments(file):
    """The deployments of a `prefect.yaml`, each with its flow."""
    from prefect.flows import load_flow_from_entrypoint

    listed = yaml.safe_load(file.read_text())["deployments"]
    return {each["name"]: (each, load_flow_from_entrypoint(each["entrypoint"])) for each in listed}


def parameters(deployment, flow):
    """The schema of a deployment's form, with the deployment's own defaults."""
    schema = plain_schema(flow.parameters.model_dump_for_openapi())
    for name, value in deployment.get("parameters", {}).items():
        schema["properties"][name]["default"] = value
    for field in schema["properties"].values():
        group = field.get("anyOf", [{}])[0].get("properties")
        if group and field["default"] is None:  # Which the flow takes for the group's defaults.
            field["default"] = {name: each["default"] for name, each in group.items()}
    return schema


def plain_schema(schema, definitions=None):
    """A JSON schema with its references filled in, and without titles and descriptions."""
    definitions = definitions or schema.get("$defs") or schema.get("definitions")
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]] | schema
    limits = ("minimum", "maximum", "exclusiveMinimum", "maxLength")
    plain = {k: schema[k] for k in ("type", "default", "enum", "required", *limits) if k in schema}
    if "const" in schema:
        plain["enum"] = [schema["const"]]
    if "items" in schema:
        plain["items"] = plain_schema(schema["items"], definitions)
    if "anyOf" in schema:
        plain["anyOf"] = [plain_schema(each, definitions) for each in schema["anyOf"]]
    if "properties" in schema:
        fields = schema["properties"].items()
        plain["properties"] = {name: plain_schema(each, definitions) for name, each in fields}
    return plain
