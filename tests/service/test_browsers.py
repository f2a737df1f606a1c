"""What must hold in both Chromium and Firefox: every view, a lost request and a lost reply."""

import pytest

from tests.browsers import ChromiumTab, firefox_tab, until
from tests.service.test_materials import bars
from tests.shops import shop

PHONE = {"width": 390, "height": 800}
# Something that each view shows of the shop with bars.
SHOWN = {
    "Today": "J2 until 60",
    "Orders": "J3",
    "What would help": "Of the 1 order due by 90",
    "Quote": "Order to copy",
    "Load": "Work centres",
    "Lists": "J2",
    "Machine": "J1, step 1",
    "What if": "Overtime",
    "Materials": "PO7",
    "Results": "Nothing to show yet",
    "Learned": "one fixed rule, SPT",
    "History": "Nothing has been reported yet.",
    "Shop": "Plan afresh",
}


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def tab(request, tmp_path_factory):
    if request.param == "chromium":
        yield ChromiumTab(request.getfixturevalue("browser"), PHONE)
    else:
        with firefox_tab(tmp_path_factory.mktemp("firefox"), PHONE) as opened:
            yield opened


@pytest.fixture
def visit(tab, service, request):
    name = request.node.callspec.id

    def visit(scenario, view):
        floor = service.open(name, scenario, rule="SPT")
        tab.goto(f"{service.url}/#shop={name}&view={view}")
        until(lambda: f" {name} " in tab.evaluate("document.title"))
        return floor

    yield visit
    assert tab.errors == []


def test_every_view_shows_the_shop_and_fits_a_phone(tab, visit):
    visit(bars(), "machine&machine=A")
    views = tab.evaluate("[...document.querySelectorAll('nav a')].map((a) => a.textContent)")
    assert set(views) == set(SHOWN)
    for view in views:
        tab.press("nav summary")
        tab.press("nav a", view)
        until(lambda view=view: tab.evaluate("document.title").startswith(f"{view} ·"))
        tab.expect("#view", SHOWN[view])
        assert tab.texts("#view .problem") == []
        assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], view


@pytest.mark.parametrize("lost", ["request", "reply"])
def test_a_start_is_stored_once_whichever_half_is_lost(tab, visit, service, lost):
    floor = visit(shop("A", [{"A": 5}]), "machine")
    with tab.losing(lost, f"{service.url}{floor.path}/events"):
        tab.press("button", "Start")
        tab.expect("body", "No answer came" if lost == "request" else "It was stored after all")
    if lost == "request":
        assert floor.get("/page")["events"] == []
        tab.press("button", "Start")
    tab.expect("button", "Finish")
    assert tab.texts("#view .problem") == []
    assert [event["type"] for event in floor.get("/page")["events"]] == ["started"]
