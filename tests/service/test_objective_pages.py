"""The objective and the late jobs on the live page and the Gantt page, in a browser."""

import pytest
from playwright.sync_api import expect

import dsevolve
from sim.plot.gantt import gantt_page
from tests.cli.test_summaries import TWO_LATE
from tests.service.running import work
from tests.shops import shop


@pytest.fixture
def page(browser):
    page, trouble = browser.new_page(viewport={"width": 1400, "height": 900}), []
    page.on("pageerror", lambda error: trouble.append(error))
    expect.set_options(timeout=30_000)
    yield page
    page.close()
    assert trouble == []


def show(page, scenario):
    page.set_content(gantt_page(scenario, dsevolve.run(scenario, "FIFO", objective="tardiness")))


def test_the_gantt_page_leads_with_the_cost_and_the_worst_job(page):
    show(page, TWO_LATE)
    assert page.locator("#figures div").first.text_content() == "Weighted tardiness3 h 30 min"
    due, end = "Fri 27 Mar 2026 08:00", "Fri 27 Mar 2026 08:30"
    cells = page.locator("#late td").all_text_contents()
    assert cells[:7] == ["heavy", due, end, "30 min", "4", "2 h", "light"]
    page.get_by_role("button", name="light").click()
    assert page.get_by_label("Find a job").input_value() == "light"


@pytest.mark.parametrize(("due", "rows"), [(0, 70), (99, 0)])
def test_the_chart_stays_in_view_however_many_jobs_are_late(page, due, rows):
    show(page, shop("A", *[{"due": due, "operations": [{"A": 1}]}] * 70))
    assert page.locator("#late button").count() == rows
    assert page.locator("#late").is_visible() == bool(rows)
    assert page.locator("canvas").bounding_box()["y"] < 450


def test_a_planner_takes_the_proposal_and_adds_a_rush_order(page, service):
    table = b"job,step,machine,time,due,priority\nA,1,saw,20,400,\nB,1,saw,10,5,high"
    page.goto(service.url)
    page.wait_for_function("listed !== null")
    page.evaluate("element('opening').open = true")
    page.get_by_label("File", exact=True).set_input_files(
        {"name": "dated.csv", "mimeType": "", "buffer": table}
    )
    page.get_by_role("button", name="Open", exact=True).click()
    expect(page.get_by_role("alert")).to_contain_text("A plan for tardiness would")
    page.get_by_role("button", name="Plan for tardiness").click()
    expect(page.locator("#figures div").first).to_have_text("Weighted tardiness10")
    expect(page.locator("#late td")).to_have_text(["B", "5", "10", "5", "2", "10"])
    expect(page.locator("#proposal")).to_be_hidden()

    page.get_by_label("New job").fill("urgent")
    page.get_by_role("button", name="Add rush order").click()
    expect(page.locator("#figures")).to_contain_text("Open jobs3")
    expect(page.get_by_role("alert")).to_contain_text('No due date was given for job "urgent"')
    assert service.http.get("/shops/dated/scenario").json()["jobs"][-1]["weight"] == 4
    page.locator("#objective").select_option("flow_time")
    expect(page.locator("#figures div").first).to_contain_text("Weighted flow time")


def test_late_jobs_that_are_finished_go_last(page, service):
    jobs = [{"due": 0, "weight": weight, "operations": [{"A": 5}]} for weight in (9, 1)]
    floor = service.open("finished", shop("A", *jobs), objective="tardiness")
    floor.send(0, "started", **work("J1"))
    floor.send(5, "finished", **work("J1"))
    page.goto(f"{service.url}/#shop=finished")
    expect(page.locator("#late td:nth-child(3)")).to_have_text(["10", "5 (finished)"])
