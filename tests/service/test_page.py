"""The live page, in a browser."""

import pytest
from playwright.sync_api import expect

from sim.formats.tables.template import template_files
from tests.charts import tip
from tests.shops import shop


@pytest.fixture
def page(browser, service):
    page, trouble = browser.new_page(viewport={"width": 1400, "height": 1000}), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda r: r.url.startswith((service.url, "data:")) or trouble.append(r.url))
    expect.set_options(timeout=30_000)
    yield page
    page.close()
    assert trouble == []


def upload(page, service, name, content):
    service.open("another", shop("A"))
    page.goto(service.url)
    expect(page.locator("#shop")).to_be_visible()
    page.get_by_text("Open a shop from a routing table").click()
    page.get_by_label("File").set_input_files({"name": name, "mimeType": "", "buffer": content})
    page.get_by_role("button", name="Open", exact=True).click()


def test_a_planner_uploads_a_table_reports_trouble_and_sees_the_plan_change(
    page, service, tmp_path
):
    (workbook,) = template_files(tmp_path / "plant.xlsx").values()
    upload(page, service, "works.xlsx", workbook)
    expect(page.locator("#figures")).to_contain_text("NowFri 27 Mar 2026 06:00")
    assert tip(page, 1, 50).startswith(
        "0071, step 20, on lathe 1\nFri 27 Mar 2026 06:00 to Fri 27 Mar 2026 07:35"
    )
    picture = page.locator("canvas").screenshot()

    page.get_by_label("Time of the next report").fill("2026-03-27T06:30")
    page.locator("#breakdown select").select_option("lathe 1")
    page.get_by_label("Expected back").fill("2026-03-27T10:30")
    page.get_by_role("button", name="Report breakdown").click()
    expect(page.locator("#decisions tr").nth(1)).to_contain_text("06:30breakdown")
    assert page.locator("canvas").screenshot() != picture
    assert "06:00 to Fri 27 Mar 2026 11:35" in tip(page, 1, 100)
    assert "breakdown Fri 27 Mar 2026 06:30 to Fri 27 Mar 2026 10:30" in tip(page, 1, 100)

    page.get_by_label("New job").fill("rush")
    page.get_by_role("button", name="Add rush order").click()
    expect(page.locator("#figures")).to_contain_text("Open jobs9")
    saw = page.locator("#machines tr", has_text="saw")
    saw.get_by_role("button", name="Start").click()
    expect(saw).to_contain_text("working")


def test_the_page_follows_events_from_elsewhere_and_keeps_text_as_text(page, service):
    name = "<img src=x onerror=a()>"
    floor = service.open(name, shop([name], {"id": name, "operations": [{name: 5}]}))
    page.goto(service.url)
    expect(page.get_by_role("button", name=name)).to_have_attribute("aria-pressed", "true")
    floor.send(2, "started", job=name, index=0, machine=name)
    expect(page.locator("#machines")).to_contain_text(f"{name}working{name}, step 1")
    assert page.locator("img").count() == 0


def test_a_table_in_doubt_is_explained(page, service):
    upload(page, service, "doubt.csv", b'job,step,machine,time\nA,1,saw,"1,250"')
    expect(page.get_by_role("alert")).to_contain_text('row 2, column "time": "1,250" is ambiguous')


def test_an_orders_details_come_back_from_the_journal_as_text(page, service):
    customer, floor = "<img src=x onerror=a()>", service.open("detailed", shop("A"))
    job = {"id": "new", "due": 1, "operations": [{"times": {"A": 5}, "setup": 3}]}
    floor.send(0, "order", jobs=[job | {"details": {"Customer": customer}}])
    page.goto(f"{service.url}#shop=detailed")
    expect(page.locator("#late td")).to_have_text(["new", "1", "8", "7", customer])
    assert tip(page, 0, 4).endswith(f"until 3\ndue 1, late by 7\nCustomer: {customer}")
    assert page.locator("img").count() == 0
