"""Swagger UI at /docs, and that every route which it lists asks for the token."""

import pytest
from playwright.sync_api import expect

from tests.releases import small_release
from tests.service.running import Service
from tests.shops import shop

TOKEN = "open-sesame"


@pytest.fixture(scope="module")
def locked(tmp_path_factory):
    small_release(home := tmp_path_factory.mktemp("locked"), "pt")
    with Service(home, DSEVOLVE_TOKEN=TOKEN) as service:
        service.http.headers["Authorization"] = f"Bearer {TOKEN}"
        service.open("works", shop("A", [{"A": 1}]))
        del service.http.headers["Authorization"]
        yield service


def test_every_route_but_health_needs_the_token(locked):
    statuses = {
        (method, path): locked.http.request(method, path.replace("{id}", "works")).status_code
        for path, methods in locked.http.get("/openapi.json").json()["paths"].items()
        for method in methods
    }
    assert {route for route, status in statuses.items() if status != 401} == {("get", "/health")}
    ends = {path.rpartition("/")[2] for _, path in statuses}
    assert ends >= {"jobs", "what-if", "revision", "lists.xlsx", "lists.csv"}


def test_a_route_can_be_tried_with_the_token_and_nothing_is_fetched(locked, browser):
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("console", lambda line: line.type != "error" or trouble.append(line.text))
    page.on("request", lambda r: r.url.startswith((locked.url, "data:")) or trouble.append(r.url))
    page.goto(f"{locked.url}/docs")
    page.locator("button.authorize").click()
    page.locator(".modal-ux input").fill(TOKEN)
    page.get_by_role("button", name="Apply credentials").click()
    page.locator(".modal-ux").get_by_text("Close").click()
    page.get_by_text("Post Event").click()
    expect(page.locator(".opblock.is-open")).to_contain_text("Request body")
    page.get_by_text("Post Event").click()
    page.get_by_text("List Shops").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"id": "works"')
    page.close()
    assert trouble == []
