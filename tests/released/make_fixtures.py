"""Store what a user of a released commit would, in a new folder named for that commit.

    PYTHONPATH=CHECKOUT python tests/released/make_fixtures.py

CHECKOUT is a clean checkout of the commit. A folder that exists is never written again.
"""

import gzip
import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import zipfile
from contextlib import chdir
from pathlib import Path

import openpyxl
import pyarrow.parquet
from observing import VIEWS, answer, cli, outcome, view

import dsevolve
from tests.model_server import ModelServer
from tests.service.running import Service, job

CHECKOUT = Path(dsevolve.__file__).parents[1]
OBJECTIVE = "--objective", "tardiness"
LEFT_OUT = {"prefect", "charts", "generations", "libraries", "results", "selectors", "skeletons"}
SHOP_ROUTES = ("", "/plan", "/plan?recent=true", "/scenario", "/machines", "/decisions?last=100")
# A rule that the commit can look up by its id, and that none of its current releases has.
RETIRED_RULE = "r-9f655ed83b"


def write(name, content):
    Path(f"{name}.json.gz").write_bytes(gzip.compress(json.dumps(content).encode(), mtime=0))


def use_home(path):
    os.environ["DSEVOLVE_HOME"] = str(path)
    return path


def slow(*arguments):
    subprocess.run([sys.executable, "-P", "-m", "dsevolve", *map(str, arguments)], check=True)


def pack(home):
    with zipfile.ZipFile("home.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=9) as archive:
        for path in sorted(home.rglob("*")):
            inside = path.relative_to(home)
            if path.is_file() and inside.parts[0] not in LEFT_OUT and path.suffix != ".lock":
                archive.write(path, inside)


def unpacked(work):
    home = use_home(Path(tempfile.mkdtemp(dir=work)))
    shutil.unpack_archive("home.zip", home)
    return home


class Floor:
    """Follows a shop's advice, with work that overruns. It keeps the events that it sent."""

    def __init__(self, http, name, file, **settings):
        self.http, self.url, self.sent, self.running = http, f"/shops/{name}", [], []
        self.request(method="PUT", url=self.url, content=Path(file).read_bytes(), params=settings)

    def request(self, **request):
        self.reply = self.http.request(**request).raise_for_status().json()

    def send(self, kind, time=None, **fields):
        time = self.reply["time"] if time is None else time
        event = {"id": f"e{len(self.sent)}", "time": time, "type": kind, **fields}
        self.sent.append({"method": "POST", "url": f"{self.url}/events", "json": event})
        self.request(**self.sent[-1])
        return event["id"]

    def work(self, finishes):
        for _ in range(finishes):
            while self.reply["start_now"]:
                work = self.reply["start_now"][0]
                self.running.append((self.reply["time"] + 9.5 + len(self.sent) % 13, work))
                self.send("started", **work)
            self.running.sort(key=lambda each: each[0])
            end, work = self.running.pop(0)
            self.send("finished", max(end, self.reply["time"]), **work)

    def revise(self, content):
        request = {"method": "POST", "url": f"{self.url}/revision", "content": content}
        shown = self.http.request(**request).raise_for_status().json()
        assert {"new", "changed", "vanished"} <= {change["kind"] for change in shown["changes"]}
        self.request(**request, params={"apply": shown["revision"]})

    def reading(self):
        """Requests that change nothing: the state, and each event sent again."""
        return [*({"method": "GET", "url": self.url + route} for route in SHOP_ROUTES), *self.sent]


def next_export():
    """The template with one order renamed, and another that is larger."""
    book, content = openpyxl.load_workbook("files/workbook.xlsx"), io.BytesIO()
    rows = {row[0].value: row for row in book["orders"]}
    rows["0075"][0].value, rows["0076"][2].value = "0099", 45
    book.save(content)
    return content.getvalue()


def live_in(floor):
    """A morning with every kind of event."""
    floor.send("pin", job="0076", index=1, machine="lathe 2")
    floor.send("update", job="0077", due=900, weight=3)
    floor.work(4)
    floor.send("undo", event=floor.send("cancel", job="0072"))
    floor.send("order", jobs=[job("rush", {"saw": 20}, {"mill": 30}, due=400, weight=4)])
    floor.send("machine_down", machine="grinder", expected_end=floor.reply["time"] + 90)
    floor.send("open", machine="mill", start=1000, end=1200)
    floor.send("close", machine="saw", start=300, end=330)
    floor.revise(next_export())
    floor.work(2)
    floor.send("machine_up", machine="grinder")
    floor.send("undo", event=floor.send("tick", 500_000))
    floor.work(1)


def record_files():
    Path("files").mkdir()
    cli("template", "files/workbook.xlsx")
    cli("template", "files/template.csv")
    cli("inspect", "files/workbook.xlsx", "--out", "files/plant.json")
    cli("run", "files/plant.json", "--rule", "WATC", "--out", "files/plan.json")
    with chdir("files"):
        loads = [
            {"file": file, "options": {}, "scenario": dsevolve.load(file).model_dump(mode="json")}
            for file in ("workbook.xlsx", "template.csv", "plant.json")
        ]
    write("loads", loads)


def make_home(home):
    """Gives the ids of its build and its refresh, and the floors of its open shops."""
    slow("build", "--profile", "tiny", "--promote", "always", *OBJECTIVE)
    with ModelServer() as models:  # So that the view of model calls has rows.
        threading.Thread(target=models.serve_forever, daemon=True).start()
        model = "--model", "openai/test", "--api-base", models.url, "--max-calls", 2
        slow("search", "eoh", "--profile", "tiny", *model)
        models.shutdown()
    built = cli("releases", "list", *OBJECTIVE, "--json")[-1]["id"]
    slow("refresh", "--generations", 1, "--trials", 10, "--seed", 1, *OBJECTIVE)
    refreshed = cli("releases", "list", *OBJECTIVE, "--json")[-1]["id"]
    cli("releases", "promote", refreshed)
    cli("run", "files/plant.json", *OBJECTIVE)
    cli("releases", "export", built, "release.zip")
    with Service(home) as service:
        cli("replay", "files/plant.json", "--url", service.url, "--shop", "closed", *OBJECTIVE)
        service.http.delete("/shops/closed").raise_for_status()
        floors = [
            Floor(service.http, "open", "files/workbook.xlsx", objective="tardiness", top_k=3),
            Floor(service.http, "fixed", "files/workbook.xlsx", rule=RETIRED_RULE),
        ]
        for floor in floors:
            live_in(floor)
        service.kill()  # So that the journal is left with its log.
    return built, refreshed, floors


def record_home(work):
    built, refreshed, floors = make_home(home := use_home(work / "home"))
    pack(home)
    unpacked(work)
    views = {name: view(name, "tardiness") for name in VIEWS}
    assert all(each["rows"] for each in views.values())
    write("views", views)
    listed = [r for r in cli("releases", "list", *OBJECTIVE, "--json") if r["id"] != "shipped"]
    facts = {"built": built, "refreshed": refreshed, "releases": {"rows": listed}, "schedules": {}}
    settings = {"rule": "best", "objective": "tardiness"}
    for release in (refreshed, built):
        cli("releases", "promote", release)
        schedule = outcome(dsevolve.run(dsevolve.load("files/plant.json"), **settings))
        facts["schedules"][release] = [
            {"scenario": "plant", "settings": settings, "outcome": schedule}
        ]
    write("home", facts)
    with Service(unpacked(work)) as service:
        requests = [{"method": "GET", "url": url} for url in ("/shops", "/shops/closed/scenario")]
        requests += [each for floor in floors for each in floor.reading()]
        state = [{"request": each, "answer": answer(service.http, each)} for each in requests]
        further = []
        for floor in floors:
            floor.http, before = service.http, len(floor.sent)
            floor.work(2)
            floor.send("order", jobs=[job("later", {"saw": 15})])
            further += [{"request": each} for each in floor.sent[before:]]
    write("home_shops", {"state": state, "further": further})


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
            record_home(work)
        require_no_paths(made, work)
        shutil.copytree(made, target)


if __name__ == "__main__":
    main()
