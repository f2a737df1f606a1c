import pytest

import dsevolve
from sim.formats.gantt import gantt_page
from tests.shops import WORKSHOP, shop


@pytest.fixture
def show(browser, tmp_path):
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or trouble.append(r.url))

    def show(scenario, rule):
        path = tmp_path / "plan.html"
        path.write_text(gantt_page(scenario, dsevolve.run(scenario, rule)), "utf-8")
        page.goto(path.as_uri())
        page.wait_for_selector("#chart svg")
        return page

    yield show
    page.close()
    assert trouble == []


def test_the_page_shows_operations_orders_stops_and_the_rule(show):
    page = show(dsevolve.load(WORKSHOP), "MWKR")
    assert page.locator(".legendtext").all_text_contents() == [
        "jobs at the start",
        "order at 60",
        "closed",
        "breakdown",
        "order arrives",
    ]
    assert page.locator(".barlayer .point").count() == 17 + 3
    assert "MWKR" in page.locator(".bartext").all_text_contents()
    assert "-work_left" in page.inner_text("#rules")


def test_users_text_stays_text(show):
    name = "</script><img src=x onerror=a()>$script"
    scenario = shop(["<b>A</b>&amp;"], {"id": name, "operations": [{"<b>A</b>&amp;": 1}]})
    page = show(scenario.model_copy(update={"name": name}), "SPT")
    assert page.inner_text("h1") == name
    assert name in page.locator(".bartext").all_text_contents()
    assert "<b>A</b>&amp;" in page.locator(".ytick").all_text_contents()
    assert page.locator("img").count() == 0


def test_an_empty_shop_has_a_page(show):
    assert "Makespan\n0" in show(shop("A"), "SPT").inner_text("#figures")
