"""Who is let in, and with what."""

import pytest

from dsevolve.service.http.guard import MAX_EVENT_BYTES
from tests.releases import small_release
from tests.service.running import Service, job
from tests.shops import shop

SHOP = shop("A", [{"A": 1}])


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "elsewhere.example"},
        {"Host": "elsewhere.example", "Origin": "http://elsewhere.example"},
        {"Host": "localhost.elsewhere.example"},
    ],
)
def test_another_sites_page_cannot_post(opened, service, headers):
    floor, event = opened(SHOP), {"id": "1", "time": 5, "type": "tick"}
    assert service.http.post(f"{floor.path}/events", json=event, headers=headers).status_code == 403
    assert floor.get()["time"] == 0
    assert service.http.post(
        f"{floor.path}/events", json=event, headers={"Origin": service.url}
    ).is_success


def test_bodies_are_bounded_and_bad_ones_are_named(opened, service):
    path, padding = f"{opened(SHOP).path}/events", b" " * (MAX_EVENT_BYTES + 1)
    assert service.http.post(path, content=padding).status_code == 413
    assert service.http.post(path, content=iter([padding[:99], padding])).status_code == 413
    for body in (
        b"",
        b"{",
        b"[]",
        b"\xff\x00",
        b'{"type": []}',
        b'{"type": "tick", "id": "\\ud800", "time": NaN}',
    ):
        assert service.http.post(path, content=body).status_code == 422
    assert "top_k" in service.http.put("/shops/x?top_k=0", content=SHOP.model_dump_json()).text
    assert "opens no files" in service.http.put("/shops/x?shifts=a.csv", content="job").text


@pytest.mark.parametrize("name", ["..\\up", "a'; drop table shops; --", "<b>车 #?%", "x" * 200])
def test_an_id_is_only_ever_text(service, name):
    files = set(service.home.rglob("*"))
    assert service.open(name, SHOP).send(1, "order", jobs=[job(name, {"A": 1})])["makespan"] == 3
    assert name in [each["id"] for each in service.http.get("/shops").json()]
    assert set(service.home.rglob("*")) == files


def test_health_metrics_and_docs(opened, service):
    opened(SHOP).send(1, "tick")
    assert service.http.get("/health").json()["status"] == "ok"
    assert 'dsevolve_event_seconds_count{type="tick"}' in service.http.get("/metrics").text
    assert "MachineDown" in service.http.get("/openapi.json").json()["components"]["schemas"]


def test_serving_is_refused_without_a_token_on_a_taken_port_or_twice(command, service):
    # An address kept for documentation. It is refused before anything is bound or sent.
    assert "needs a token" in command("serve", "--host", "192.0.2.1", expect=2).stderr
    assert "in use" in command("serve", "--port", service.http.base_url.port, expect=2).stderr
    assert (
        "already holds"
        in command("serve", "--port", 0, expect=2, DSEVOLVE_HOME=service.home).stderr
    )


def test_a_token_and_the_limit_on_shops_are_enforced(home):
    small_release(home, "pt")
    with Service(
        home, "--max-shops", 1, "--allow-host", "plant", DSEVOLVE_TOKEN="open-sesame"
    ) as service:
        http, body = service.http, SHOP.model_dump_json()
        for headers in ({}, {"Authorization": "Bearer open-sesam"}):
            assert http.put("/shops/a", content=body, headers=headers).status_code == 401
            assert http.get("/metrics", headers=headers).status_code == 401
        assert (
            http.get("/").is_success
            and http.get("/health", headers={"Host": "plant:80"}).is_success
        )
        http.headers["Authorization"] = "Bearer open-sesame"
        assert http.put("/shops/a", content=body).is_success
        assert "limit of 1 shops" in http.put("/shops/b", content=body).text
