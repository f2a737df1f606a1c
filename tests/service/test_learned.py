"""What has been learned for a shop, and the way back: by HTTP, and on the desk."""

import shutil
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from dsevolve.service.learned.wording import what_comes_next
from rules_store import promotions, releases
from rules_store.home import Home
from rules_store.plants import enrol
from rules_store.refreshes import Refreshes
from selector.evaluation.evidence import Evidence
from sim.model.objective import ON_TIME
from tests.plants import export, products
from tests.releases import small_release
from tests.service import test_page
from tests.service.test_page import press

tab, page = test_page.tab, test_page.page

WON = Evidence(
    **{"scenarios": 40, "gain": 12.34, "low": 6.1, "high": 18.5},
    **{"days": 21, "late": 7.46, "late_before": 9.2},
    **{"real_days": 7, "real_gain": 4, "real_late": 3, "real_late_before": 4},
)
SEARCH = {
    "learned": "Orders that are <b>nearly</b> due now go first.",
    "likeness": [
        {
            "measure": "Load of the busiest machine, %",
            "real": 88,
            "twin": 86.2,
            "low": 79,
            "high": 93,
        },
        {"measure": "Orders in progress", "real": 31, "twin": 22, "low": 17, "high": 28},
        {"measure": "Late orders, %", "real": None, "twin": 14, "low": 6, "high": 25},
    ],
}


class Works:
    """A live shop with machines of its own, for which nights can be made to pass."""

    def __init__(self, service, name):
        machines = [f"{name} {number}" for number in range(4)]
        self.book = export(products(1, machines), machines=machines, orders=3)
        self.home, self.name = Home(service.home), name
        self.floor = service.open(name, self.book, top_k=1)

    def night(self, text, *, from_files=False, search=None, **evidence):
        plant = enrol(self.home, self.book, None if from_files else self.name)
        made = small_release(
            self.home.root, text, objective=ON_TIME, plant=plant, search=search, current=False
        )
        base = releases.current_name(self.home, ON_TIME, plant.key)
        promotions.judge(self.home, made, base, WON.model_copy(update=evidence))
        return made.name

    def learned(self):
        return self.floor.get("/learned")

    def back(self, release):
        return self.floor.http.post(f"{self.floor.path}/learned/back", json={"release": release})

    def next_decision(self):
        return self.floor.send(0, "replan")["decision"]["release"]


@pytest.fixture
def works(service, request):
    yield Works(service, request.node.name[-40:])
    shutil.rmtree(service.home / "plants", ignore_errors=True)  # The service is shared.


def test_with_nothing_learned_it_says_what_the_shop_uses(works):
    learned = works.learned()
    assert learned["sentence"].endswith("uses the general rules that dsevolve comes with.")
    assert "dsevolve up" in learned["next"]
    assert (learned["release"], learned["verdicts"], learned["way_back"]) == ("shipped", [], None)
    assert works.back("shipped").json()["code"] == "no_way_back"


def test_a_next_night_is_promised_only_while_refreshes_are_being_run():
    now, week = datetime.now(UTC), timedelta(days=7)
    running = Refreshes(expected_since=now - week, started=now)
    assert "at the next nightly refresh" in what_comes_next(ON_TIME, running, None)
    for stopped in Refreshes(expected_since=now - week), Refreshes(started=now):
        assert what_comes_next(ON_TIME, stopped, None).startswith("No nightly refresh is running")


def test_it_gives_the_gain_and_why_each_candidate_stayed_out(works):
    name = works.night("slack", search=SEARCH)
    works.night("pt", gain=1, low=-2, real_gain=None)
    works.night("-pt", real_gain=-3.21)
    learned = works.learned()
    assert learned["sentence"] == (
        "Orders that are <b>nearly</b> due now go first; the cost of late orders was 12.3% lower "
        "in simulation, with 7.5 late orders in 21 days instead of 9.2."
    )
    assert (learned["release"], learned["evidence"]) == (name, WON.model_dump())
    assert learned["likeness"] == SEARCH["likeness"]
    cost = "The cost of late orders was"
    assert [(each["outcome"], each["reason"]) for each in learned["verdicts"]] == [
        ("stayed_out", f"{cost} 12.3% lower in simulation, but 3.2% higher on real days."),
        ("stayed_out", f"{cost} 1% lower in simulation, which could be luck."),
        ("taken_up", f"{cost} 12.3% lower in simulation, and 4% lower on real days."),
    ]
    assert not learned["is_in_force"] and works.next_decision() == name
    assert works.learned()["is_in_force"]


def test_going_back_is_safe_to_repeat_and_outlasts_the_next_night(works):
    first, second = works.night("slack"), works.night("pt")
    assert works.next_decision() == second
    assert works.back(first).status_code == 409
    assert [works.back(second).json()["release"] for _ in range(2)] == [first, first]
    works.night("-pt")
    learned = works.learned()
    assert works.next_decision() == first and learned["held_until"]
    assert learned["sentence"].startswith("The best rule prefers ")
    assert learned["verdicts"][0]["reason"].endswith("stayed out because a planner had gone back.")


def test_going_back_from_a_build_on_files_holds_for_the_shop_too(works):
    built = works.night("slack", from_files=True)
    assert works.learned()["way_back"]["is_shared"]
    assert works.back(built).json()["sentence"].startswith("This shop has gone back")
    works.night("pt")
    assert works.learned()["release"] == "shipped"


def test_the_desk_shows_it_and_goes_back(works, page, service):
    works.night("slack", search=SEARCH)
    page.goto(f"{service.url}/#shop={works.name}&view=learned")
    expect(page.locator(".sentence")).to_contain_text("Orders that are <b>nearly</b> due")
    expect(page.locator(".tile dt + dd")).to_have_text(
        ["9.2 → 7.5", "12.3% lower", "4 → 3", "4% lower"]
    )
    expect(page.get_by_text("Allowing for luck, 6.1% lower to 18.5% lower")).to_be_visible()
    expect(page.locator(".badge")).to_have_text(["Taken up", "Higher"])
    press(page, "Use the previous rules…")
    press(page, "Use them")
    expect(page.locator(".sentence")).to_contain_text("has gone back to the general rules")
    expect(page.locator(".badge")).to_have_text(["Went back", "Taken up"])
