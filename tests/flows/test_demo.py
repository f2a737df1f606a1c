import json
import re

import pytest
from bs4 import BeautifulSoup

import dsevolve
from dsevolve.demo import plant
from dsevolve.demo.contest import contest
from sim.model.objective import MAKESPAN
from tests.flows.operating import free_port, run_smallest

THREE_WEEKS = 21 * 24 * 60
RULES = "FIFO", "EDD", "WATC"


@pytest.fixture(scope="module")
def weeks():
    return plant.history_and_weeks_ahead()


def test_the_demo_shows_a_build_of_its_own_and_leaves_the_users_home_and_server_alone(
    home, tmp_path, weeks
):
    out, temporary = tmp_path / "demo.html", tmp_path / "temporary"
    temporary.mkdir()
    absent = f"http://127.0.0.1:{free_port()}/api"
    theirs = {"PREFECT_API_URL": absent, "PREFECT_HOME": home / "prefect"}
    arguments = "demo", "--profile", "tiny", "--out", out
    printed = run_smallest(*arguments, TMPDIR=temporary, **theirs).stdout
    assert not home.exists() and not list(temporary.glob("dsevolve*"))
    assert "dsevolve releases" not in printed

    page = BeautifulSoup(out.read_text(), "html.parser")
    late, lateness, *_ = (
        {row.th.text: row.select("td")[-1].text for row in table.select("tr")}
        for table in page.select("#results table")
    )
    for method, count in late.items():
        assert re.search(rf"\n{method} +{count} +{lateness[method]} ", printed)
    for rule in RULES:
        schedule = dsevolve.run(weeks[1], rule)
        assert late[rule] == str(len(schedule.late_jobs))
        assert lateness[rule] == f"{schedule.total_lateness / 1440:.1f} days"
    drawn = json.loads(page.select_one("#data").text)["schedule"]
    assert drawn["objective"] == "on_time" and late["dsevolve"] == str(len(drawn["late_jobs"]))
    assert page.h1.text.split()[:3] == [late["dsevolve"], "of", str(len(weeks[1].jobs))]

    gate = page.select_one("#learned").text
    assert "runs of the plant's twin" in gate and "real days, unseen in training" in gate
    assert ("is now current" in gate) == ("shipped release" in late) != ("not promoted" in gate)
    assert len(page.select("#twin tr")) == 4


def test_the_weeks_ahead_go_on_from_where_the_history_ends(weeks):
    history, ahead = weeks
    past, old = dsevolve.run(history, "EDD").operations, {job.id: job for job in history.jobs}
    book = {job.id: job for job in plant.order_book(ahead).jobs}

    assert ahead.clock.start == history.clock.moment_of(THREE_WEEKS).replace(tzinfo=None)
    assert max(job.arrival for job in history.jobs) < THREE_WEEKS
    assert book.keys() == {step.job for step in past if step.end > THREE_WEEKS}
    assert book.keys() == old.keys() & {job.id for job in ahead.jobs}
    for name, job in book.items():
        steps = [step for step in past if step.job == name]
        assert job.due == old[name].due - THREE_WEEKS
        assert len(job.remaining) == sum(step.end > THREE_WEEKS for step in steps)
        assert bool(job.running) == any(step.start < THREE_WEEKS < step.end for step in steps)


def test_the_textbook_rules_leave_neither_few_orders_late_nor_most(weeks):
    _, ahead = weeks
    for rule in RULES:
        assert 0.15 < len(dsevolve.run(ahead, rule).late_jobs) / len(ahead.jobs) < 1 / 3


def test_an_objective_without_due_dates_leads_with_its_own_cost(weeks):
    outcomes = contest(plant.order_book(weeks[1]), MAKESPAN)
    assert [each.method for each in outcomes] == ["dsevolve", *RULES]
    for each in outcomes:
        (name, figure), *_ = each.figures.items()
        assert (name, figure.value) == ("makespan", max(o.end for o in each.schedule.operations))
