"""Requests as other clients, monitors and proxies really send them."""

import json
import mimetypes
from http.client import HTTPConnection

import pytest
from fastapi import FastAPI
from fastapi.testclient import TestClient

from dsevolve.service.http.pages import page_routes
from tests.releases import small_release
from tests.service.running import Service, job
from tests.shops import shop

SHOP = shop("A", [{"A": 1}])
OFFER = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2-Settings": "AAMAAABk"}


def test_a_request_that_offers_http2_keeps_its_body_and_its_connection(service):
    connection = HTTPConnection("127.0.0.1", service.http.base_url.port)
    order = {"id": "1", "time": 0, "type": "order", "jobs": [job("new", {"A": 4})]}
    makespans = []
    for method, path, body in (
        ("PUT", "/shops/offer", SHOP.model_dump_json()),
        ("POST", "/shops/offer/events", iter([json.dumps(order).encode()])),  # In chunks.
    ):
        connection.request(method, path, body, OFFER)
        makespans.append(json.load(connection.getresponse()).get("makespan"))
    assert makespans == [1, 5]


@pytest.mark.parametrize("path", ["/health", "/", "/static/live.js", "/shops", "/shops/absent"])
def test_head_is_get_without_the_body(service, path):
    head, get = service.http.head(path), service.http.get(path)
    assert (head.status_code, head.content) == (get.status_code, b"")
    assert head.headers["content-length"] == str(len(get.content))


@pytest.mark.parametrize(
    ("name", "saved_as", "declared", "query", "note"),
    [
        ("Łoże", "cp1250", "windows-1250", {}, None),
        ("车床", "gbk", '"GBK"', {}, None),
        ("Säge €", "cp1252", "ISO-8859-1", {}, "cp1252"),
        ("Säge", "utf-8", "ISO-8859-1", {}, None),
        ("Säge", "cp1252", "utf-8", {}, "cp1252"),
        ("Säge", "utf-8", "klingon", {}, None),
        ("Säge", "utf-8", "hex", {}, None),
        ("Säge", "utf-16-be", "utf-16", {}, None),
        ("Łoże", "cp1250", "gbk", {"encoding": "cp1250"}, None),
    ],
)
def test_an_upload_is_read_in_its_declared_charset(service, name, saved_as, declared, query, note):
    path = f"/shops/charset {saved_as} {declared} {len(query)}"
    reply = service.http.put(
        path,
        content=f"job,step,machine,time\nA,1,{name},5\n".encode(saved_as),
        headers={"Content-Type": f"Text/CSV; Charset={declared}"},
        params=query,
    ).json()
    assert reply["start_now"] == [{"job": "A", "index": 0, "machine": name}]
    assert [note in each for each in reply["notes"]] == ([True] if note else [])


def test_an_event_is_read_in_its_declared_charset(opened, service):
    floor = opened(SHOP)
    order = {"id": "1", "time": 0, "type": "order", "jobs": [job("Łoże", {"A": 4})]}
    service.http.post(
        f"{floor.path}/events",
        content=json.dumps(order, ensure_ascii=False).encode("cp1250"),
        headers={"Content-Type": "application/json; charset=windows-1250"},
    ).raise_for_status()
    assert "Łoże" in {each["job"] for each in floor.get("/plan")["operations"]}


def test_the_page_works_behind_a_named_proxy_however_it_passes_the_host_on(home):
    small_release(home, "pt")
    names = "--allow-host", "https://Plant.example/", "--allow-host", "works.example:8443"
    with Service(home, *names) as service:

        def status(origin, host):
            return service.http.get("/shops", headers={"Origin": origin, "Host": host}).status_code

        for host in ("127.0.0.1:8000", "plant.example"):
            assert status("https://plant.example", host) == 200
            for foreign in (
                "https://plant.example:1",
                "https://127.0.0.1",
                "https://other.example",
            ):
                assert status(foreign, host) == 403
        for host in ("127.0.0.1:8000", "works.example", "works.example:8443"):
            assert status("https://works.example:8443", host) == 200
        assert status("http://plant.example", "127.0.0.1:8000") == 403


def test_a_wildcard_is_refused_as_a_name(command):
    assert "not a name" in command("serve", "--port", 0, "--allow-host", "*", expect=2).stderr


def test_media_types_do_not_come_from_the_systems_table(monkeypatch):
    mimetypes.init()
    for suffix in (".js", ".css", ".html"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    app = FastAPI()
    app.include_router(page_routes())
    served = [TestClient(app).get(path) for path in ("/static/live.js", "/static/live.css", "/")]
    kinds = [answer.headers["content-type"].partition(";")[0] for answer in served]
    assert kinds == ["text/javascript", "text/css", "text/html"]
