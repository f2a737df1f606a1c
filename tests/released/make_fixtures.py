"""Record what a released commit does, in a new folder named for that commit.

    PYTHONPATH=CHECKOUT python tests/released/make_fixtures.py

CHECKOUT is a clean checkout of the commit. A folder that exists is never written again.
"""

import gzip
import inspect
import io
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import zipfile
from contextlib import chdir
from pathlib import Path
from typing import Literal, get_args, get_origin

import material
import observing
import pyarrow.parquet
from observing import answer, cli, digest, outcome
from pydantic import BaseModel

import dsevolve
from tests.model_server import ModelServer
from tests.service.running import Service

CHECKOUT = Path(dsevolve.__file__).parents[1]
LEFT_OUT = {"prefect", "charts", "generations", "libraries", "results", "selectors", "skeletons"}
LONGEST_PLAIN_FILE = 30_000
SHOP_ROUTES = ("", "/plan", "/plan?recent=true", "/scenario", "/machines", "/decisions?last=100")


def write(name, content):
    """JSON with one line for each record, which is compressed if it is long."""

    def laid_out(value):
        text = json.dumps(value, separators=(",", ":"))
        if len(text) <= 1500 or not isinstance(value, dict | list):
            return text
        if isinstance(value, list):
            return "[\n" + ",\n".join(map(laid_out, value)) + "\n]"
        return (
            "{\n" + ",\n".join(f"{json.dumps(k)}:{laid_out(v)}" for k, v in value.items()) + "\n}"
        )

    text = f"{laid_out(content)}\n".encode()
    if len(text) > LONGEST_PLAIN_FILE:
        Path(f"{name}.json.gz").write_bytes(gzip.compress(text, mtime=0))
    else:
        Path(f"{name}.json").write_bytes(text)


def use_home(path):
    os.environ["DSEVOLVE_HOME"] = str(path)
    return path


def slow(*arguments):
    subprocess.run([sys.executable, "-m", "dsevolve", *map(str, arguments)], check=True)


def load(name):
    return dsevolve.load(f"files/{name}.json")


def pack(home, name):
    with zipfile.ZipFile(f"{name}.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for path in sorted(home.rglob("*")):
            inside = path.relative_to(home)
            if path.is_file() and inside.parts[0] not in LEFT_OUT and path.suffix != ".lock":
                archive.write(path, inside)


def unpacked(name, work):
    home = use_home(Path(tempfile.mkdtemp(dir=work)))
    shutil.unpack_archive(f"{name}.zip", home)
    return home


def exchanges(http, requests):
    return [{"request": each, "answer": answer(http, each)} for each in requests]


def record_files():
    Path("files").mkdir()
    for name, content in material.SCENARIOS.items():
        write(f"files/{name}", content)
    for name, content in material.FILES.items():
        Path("files", name).write_bytes(content)
    cli("template", "files/workbook.xlsx")
    cli("template", "files/template.csv")
    cli("run", "files/dynamic.json", "--rule", "MWKR", "--out", "files/plan.json")


def run_case(name, rule, **settings):
    schedule = dsevolve.run(load(name), rule, **settings)
    assert dsevolve.check(load(name), schedule) == []
    return {"scenario": name, "settings": {"rule": rule, **settings}, "outcome": outcome(schedule)}


def record_schedules():
    def operations(name, rule):
        return run_case(name, rule)["outcome"]["operations"]

    rules = {rule: rule for rule in material.CLASSICAL} | material.LANGUAGE
    cases = {
        label: [run_case(name, rules[label]) for name in material.SCENARIOS] for label in rules
    }
    for terminal in (row["name"] for row in cli("rules", "--terminals", "--json")):
        rule, *misread = map(material.reading, (terminal, "0", f"1.01 * {terminal}"))
        telling = [
            name
            for name in ("plant", "dynamic", "crowded", "static")
            if all(operations(name, rule) != operations(name, other) for other in misread)
        ]
        assert telling, f"{terminal} decides nothing"
        cases[terminal] = [run_case(name, rule) for name in telling[:2]]
    write("schedules", cases)


class Floor:
    """Follows a shop's advice, with work that overruns. It keeps the requests that it sent."""

    def __init__(self, http, name, scenario, **settings):
        self.http, self.url, self.sent, self.running = http, f"/shops/{name}", [], []
        self.request(method="PUT", url=self.url, json=scenario, params=settings)

    def request(self, **request):
        self.sent.append(request)
        self.reply = self.http.request(**request).raise_for_status().json()

    def send(self, kind, time=None, **fields):
        time = self.reply["time"] if time is None else time
        event = {"id": f"e{len(self.sent)}", "time": time, "type": kind, **fields}
        self.request(method="POST", url=f"{self.url}/events", json=event)

    def work(self, finishes):
        for _ in range(finishes):
            while self.reply["start_now"]:
                work = self.reply["start_now"][0]
                self.running.append((self.reply["time"] + 4.5 + len(self.sent) % 13, work))
                self.send("started", **work)
            self.running.sort(key=lambda each: each[0])
            end, work = self.running.pop(0)
            self.send("finished", end, **work)

    def live(self, rounds):
        """Orders, a breakdown that is mended, and a cancellation in each round."""
        for _ in range(rounds):
            jobs = material.order(f"O{len(self.sent)}-")
            self.send("order", jobs=jobs)
            self.work(14)
            self.send("machine_down", machine="B", expected_end=self.reply["time"] + 9)
            self.work(1)
            self.send("machine_up", machine="B")
            self.send("cancel", job=jobs[-1]["id"])
            self.work(3)

    def reading(self):
        """Requests that change nothing: the state, and the opening and some events sent again."""
        order = next(each for each in self.sent if each["json"].get("type") == "order")
        state = [{"method": "GET", "url": self.url + route} for route in SHOP_ROUTES]
        return [*state, self.sent[0], order, self.sent[-1]]

    def going_on(self, http, *, deciding):
        """Further requests, tried on another copy of the home."""
        self.http, before = http, len(self.sent)
        self.work(3)
        if deciding:
            self.live(1)
        return self.sent[before:]


def record_shops(name, work, floors, more, *, deciding):
    with Service(unpacked(name, work)) as service:
        requests = more + [each for floor in floors for each in floor.reading()]
        state = exchanges(service.http, requests)
        further = [each for f in floors for each in f.going_on(service.http, deciding=deciding)]
    with Service(unpacked(name, work)) as service:
        return {"state": state, "further": exchanges(service.http, further)}


def record_home(work):
    home = use_home(work / "home")
    slow("build", "--profile", "tiny")
    with ModelServer() as models:  # So that the view of model calls has rows.
        threading.Thread(target=models.serve_forever, daemon=True).start()
        model = "--model", "openai/test", "--api-base", models.url, "--max-calls", 2
        slow("search", "eoh", "--profile", "tiny", *model)
        models.shutdown()
    built = (home / "current").read_text().strip()
    with Service(home) as service:
        cli("replay", "files/plant.json", "--url", service.url, "--shop", "closed")
        service.http.delete("/shops/closed").raise_for_status()
        floor = Floor(service.http, "open", material.OPENING, top_k=3)
        floor.live(8)
        slow("refresh", "--generations", 1, "--trials", 10, "--seed", 1)
        refreshed = cli("releases", "list", "--json")[-1]["id"]
        cli("releases", "promote", refreshed)
        floor.live(2)
        floor.send("machine_down", machine="C")
    cli("run", "files/dynamic.json", "files/plant.json")
    cli("releases", "export", built, "release.zip")
    pack(home, "home")

    unpacked("home", work)
    views = {name: observing.view(name) for name in observing.VIEWS}
    assert all(each["rows"] for each in views.values())
    write("views", views)
    listed = [row for row in cli("releases", "list", "--json") if row["id"] != "shipped"]
    facts = {"built": built, "refreshed": refreshed, "releases": {"rows": listed}, "schedules": {}}
    for release in (refreshed, built):
        cli("releases", "promote", release)
        facts["schedules"][release] = [
            run_case(name, rule, top_k=top_k)
            for name in material.SCENARIOS
            for rule, top_k in ((None, 1), (None, 5), ("best", 1))
        ]
    write("home", facts)
    more = [{"method": "GET", "url": url} for url in material.HOME_ROUTES]
    write("home_shops", record_shops("home", work, [floor], more, deciding=True))


def record_shipped(work):
    home = use_home(work / "bare")
    (release,) = cli("sql", "select id, best_rule from releases", "--json")
    texts = {rule["id"]: rule["text"] for rule in cli("rules", "--limit", 0, "--json")}
    exact = [name for name, text in texts.items() if not re.search(r"log|exp|tanh|\*\*", text)]
    chosen = dict.fromkeys([release["best_rule"], *exact[::100]])
    with Service(home) as service:
        floors = [
            Floor(service.http, "selected", material.OPENING),
            Floor(service.http, "fixed", material.OPENING, rule=exact[100]),
        ]
        for floor in floors:
            floor.live(1)
    pack(home, "shipped_home")
    write("shipped_shops", record_shops("shipped_home", work, floors, [], deciding=False))
    unpacked("shipped_home", work)
    facts = {
        "release": release["id"],
        "digests": {name: digest(text) for name, text in texts.items()},
        "schedules": [run_case(name, rule) for rule in chosen for name in ("dynamic", "plant")],
        "decisions": observing.view("decisions"),
    }
    write("shipped", facts)


def record_programs(work):
    unpacked("home", work)
    with chdir(shutil.copytree("files", work / "files")):
        commands = {line: observing.effects(line) for line in material.COMMANDS}
    terminals = {"rows": observing.steady(cli("rules", "--terminals", "--json"))}
    write("commands", {"lines": commands, "terminals": terminals})
    with Service(unpacked("home", work)) as service:
        routes = exchanges(service.http, material.REQUESTS)
        paths = service.http.get("/openapi.json").json()["paths"]
        metrics = re.findall(r"# TYPE (\S+ \S+)", service.http.get("/metrics").text)
    paths = {path: {"rows": list(methods)} for path, methods in paths.items()}
    write("routes", {"exchanges": routes, "paths": paths, "metrics": metrics})
    with chdir("files"):
        loads = [
            {"file": file, "options": options, "scenario": found.model_dump(mode="json")}
            for file, options in material.LOADS
            for found in [dsevolve.load(file, **options)]
        ]
    write("loads", loads)


def samples(parameter):
    """Values that show an input's type: each choice, or the ends of its range."""
    kind = parameter.type_descriptor.annotation
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    if kind in (int, float):
        ends = [str(end) for end in (parameter.min, parameter.max) if end is not None]
        return [*ends, "12" if kind is int else "1.5"]
    return ["some/thing"]


def record_flags():
    commands = {}
    for words, parser in observing.parsers().items():
        found = observing.inputs(parser)
        needed = [samples(each)[0] for each in found.values() if each.required]
        commands[words] = {}
        for name, each in found.items():
            if name.startswith("argument"):
                place = int(name.split()[1]) - 1
                uses = [
                    [*needed[:place], *[value] * (2 if each.nargs < 0 else 1), *needed[place + 1 :]]
                    for value in samples(each)
                ]
            elif each.is_flag:
                uses = [[*needed, name]]
            else:
                uses = [[*needed, *[name, v] * (1 + each.multiple)] for v in samples(each)]
            if not each.required and (needed or not parser.no_args_is_help):
                uses.append(needed)  # Which shows the default.
            tried = [] if each.is_eager else uses
            commands[words][name] = {
                "envvar": each.envvar,
                "uses": {" ".join(use): observing.parsed(parser, name, use) for use in tried},
            }
    write("flags", commands)


def record_interfaces():
    names = {name: getattr(dsevolve, name) for name in dsevolve.__all__}
    functions = {
        name: {
            p.name: {"kind": p.kind.name} | ({} if p.default is p.empty else {"default": p.default})
            for p in inspect.signature(each).parameters.values()
        }
        for name, each in names.items()
        if inspect.isfunction(each)
    }
    models = {
        name: observing.plain_schema(each.model_json_schema())
        for name, each in names.items()
        if inspect.isclass(each) and issubclass(each, BaseModel)
    }
    write("api", {"names": list(names), "functions": functions, "models": models})
    found = observing.deployments(CHECKOUT / "prefect.yaml")
    write(
        "deployments",
        {
            name: {"flow": flow.name, "parameters": observing.parameters(deployment, flow)}
            for name, (deployment, flow) in found.items()
        },
    )


def contents(name, content):
    """A file's bytes, and all that is packed within them."""
    yield name, content
    if name.endswith((".zip", ".npz", ".xlsx")):
        archive = zipfile.ZipFile(io.BytesIO(content))
        for inner in archive.namelist():
            yield from contents(f"{name}/{inner}", archive.read(inner))
    elif name.endswith(".gz"):
        yield name, gzip.decompress(content)
    elif name.endswith(".parquet"):
        table = pyarrow.parquet.read_table(io.BytesIO(content))
        yield name, repr((table.schema.metadata, table.to_pylist())).encode()


def require_no_paths(folder, work):
    paths = {str(path).encode() for path in (work, CHECKOUT, sys.prefix, f"{Path.home()}/")}
    for file in filter(Path.is_file, folder.rglob("*")):
        for name, content in contents(file.name, file.read_bytes()):
            assert not any(path in content for path in paths), f"{name} holds a local path"


def main():
    def git(*arguments):
        return subprocess.check_output(["git", "-C", CHECKOUT, *arguments], text=True).strip()

    target = Path(__file__).absolute().parent / git("rev-parse", "--short=7", "HEAD")
    if target.exists() or git("status", "--porcelain"):
        sys.exit(f"{target} must not exist yet, and {CHECKOUT} must be clean.")
    with tempfile.TemporaryDirectory() as temporary:
        work, made = Path(temporary), Path(temporary, "made")
        made.mkdir()
        use_home(work / "unused")
        with chdir(made):
            record_files()
            record_schedules()
            record_flags()
            record_shipped(work)
            record_home(work)
            record_programs(work)
            record_interfaces()
        require_no_paths(made, work)
        shutil.copytree(made, target)


if __name__ == "__main__":
    main()
