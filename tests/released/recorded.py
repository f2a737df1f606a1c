"""The recorded files, and what it means for a later version to keep to them."""

import gzip
import json
import math
import shutil
from pathlib import Path

import dsevolve
from tests.released.observing import answer, outcome

FOLDER = Path(__file__).parent / "75d2398"
FILES = FOLDER / "files"


def recorded(name):
    (path,) = FOLDER.glob(f"{name}.json*")
    content = path.read_bytes()
    return json.loads(gzip.decompress(content) if path.suffix == ".gz" else content)


def scenario(name):
    return dsevolve.load(FILES / f"{name}.json")


def unpack(name, home):
    shutil.unpack_archive(FOLDER / f"{name}.zip", home)
    return home


def losses(then, now, place=""):
    """Each way in which `now` fails to keep `then`.

    An object may gain keys. A list under the key `rows` may gain items and change its order. Any
    other list keeps its length and order.
    """
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            if key not in now:
                yield f"{place}/{key} is gone"
            elif key == "rows":
                yield from _lost_rows(value, now[key], place)
            else:
                yield from losses(value, now[key], f"{place}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now, strict=True)):
            yield from losses(*pair, f"{place}/{index}")
    elif then != now and not _close(then, now):
        yield f"{place} was {then!r}, and is {now!r}"


def _close(then, now):
    return isinstance(then, float) and isinstance(now, float) and math.isclose(then, now)


def _lost_rows(then, now, place):
    unmatched = list(now)
    for row in then:
        matches = (i for i, each in enumerate(unmatched) if not any(losses(row, each)))
        if (index := next(matches, None)) is None:
            yield f"{place} has lost the row {row!r}"
        else:
            del unmatched[index]


def changed_schedules(cases):
    """Run recorded cases, and list how their schedules differ from the recorded ones."""
    found = []
    for case in cases:
        schedule = dsevolve.run(scenario(case["scenario"]), **case["settings"])
        place = f"{case['scenario']} with {case['settings']} "
        found += losses(case["outcome"], outcome(schedule), place)
    return found


def changed_answers(http, exchanges):
    """Send recorded requests in turn, and list how the answers fall short of the recorded ones."""
    found = []
    for exchange in exchanges:
        request = exchange["request"]
        place = f"{request['method']} {request['url']} "
        found += losses(exchange["answer"], answer(http, request), place)
    return found


def narrowings(then, now, place=""):
    """Each way in which a schema refuses what it took before, or reads it differently."""
    if "default" in then:
        yield from losses({"default": then["default"]}, now, place)
    if "anyOf" in then or "anyOf" in now:
        for kind in then.get("anyOf", [then]):
            kind = {key: value for key, value in kind.items() if key != "default"}
            if all(any(narrowings(kind, each)) for each in now.get("anyOf", [now])):
                yield f"{place} no longer takes {kind}"
        return
    if then.get("type") != now.get("type"):
        yield f"{place} was of type {then.get('type')}, and is of type {now.get('type')}"
    if "enum" in now and not ("enum" in then and set(then["enum"]) <= set(now["enum"])):
        yield f"{place} now takes only {now['enum']}"
    for limit, sign in {
        "minimum": -1,
        "exclusiveMinimum": -1,
        "maximum": 1,
        "maxLength": 1,
    }.items():
        if limit in now and (limit not in then or sign * now[limit] < sign * then[limit]):
            yield f"{place} now has the {limit} {now[limit]}"
    for name in set(now.get("required", ())) - set(then.get("required", ())):
        yield f"{place}/{name} is now required"
    if "items" in then:
        yield from narrowings(then["items"], now.get("items", {}), f"{place}/items")
    for name, field in then.get("properties", {}).items():
        if name in now.get("properties", {}):
            yield from narrowings(field, now["properties"][name], f"{place}/{name}")
        else:
            yield f"{place}/{name} is gone"
