"""The manual's two worked examples, run from their pages in an empty folder."""

import json
import shlex
import sys
from pathlib import Path

import openpyxl
import pytest

from scripts.manual.pages import DOCS, pictures_of, steps_of
from scripts.manual.running import Reader, StepFailed
from tests.flows.operating import SMALLEST, sql
from tests.forking import environment_with, run_forked

PROGRAMS = Path(sys.executable).parent


class QuickReader(Reader):
    """Forks a block that is one `dsevolve` command, to spare its imports. Its builds are small."""

    def execute(self, language, code):
        if not code.startswith("dsevolve ") or code.count("\n") > 1:
            return super().execute(language, code)
        arguments = shlex.split(code)[1:]
        module = SMALLEST if arguments[0] == "build" else "dsevolve"
        return run_forked(module, arguments, self.environment)


@pytest.fixture
def follow(tmp_path, monkeypatch):
    """Follows a page, and gives the reader that did."""

    def run(page, **environment):
        with QuickReader(tmp_path / "reader", PROGRAMS, environment_with(environment)) as reader:
            monkeypatch.chdir(reader.folder)
            reader.follow(page)
        files = [source for source in pictures_of(page).values() if "://" not in source]
        assert all((reader.folder / name).stat().st_size > 10_000 for name in files)
        return reader

    return run


def test_a_planner_gets_from_a_spreadsheet_to_a_live_shop(follow):
    folder = follow(DOCS / "planner.md").folder
    assert {"plan", "mill"} <= set(openpyxl.load_workbook(folder / "plan.xlsx").sheetnames)
    reply = json.loads((folder / "reply.json").read_text())
    assert reply["objective"] == "tardiness" and reply["start_now"]
    assert "mill" not in [start["machine"] for start in reply["start_now"]]


def test_a_researcher_gets_from_the_paper_to_a_release_of_their_own(follow, server):
    home = follow(DOCS / "researcher.md", PREFECT_API_URL=server.base_url).home
    calls = sql(home, "select model, operator, outcome, count(*) from llm_calls group by all")
    assert calls == [("openai/mine", "seed", "valid", 14)]
    assert len(list(home.glob("releases/*/release.json"))) == 1
    assert (home / "current").read_text() == "shipped\n"


@pytest.mark.parametrize(
    ("command", "complaint"),
    [("false | cat", "ended with 1"), ("echo 'r-0123456789 was early by 5 min'", "another output")],
)
def test_a_page_that_is_out_of_date_is_noticed(follow, tmp_path, command, complaint):
    page = tmp_path / "page.md"
    page.write_text(f"```sh\n{command}\n```\n\n```text\nr-0123456789 was late by 5 min\n```\n")
    (step,) = steps_of(page)
    assert step.shape("r-abcdefabcd was late by 2 h 10 min") == step.shape(step.shown)
    with pytest.raises(StepFailed, match=complaint):
        follow(page)
