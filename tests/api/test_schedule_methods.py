"""What a schedule can do: be a frame, a file and a chart."""

import copy
import re
import sys
from datetime import datetime
from zoneinfo import ZoneInfo

import openpyxl
import pytest
from matplotlib import pyplot

import dsevolve
from dsevolve import InputError, Schedule, display
from sim.formats import read_schedule
from tests.shops import CLOCK, WORKSHOP, shop

SHOP = shop(
    ["M10", {"id": "M2", "family": "oak", "changeover": 1}],
    {"due": 4, "details": {"customer": "Acme"}, "operations": [{"M10": 2}, {"M2": 3}]},
    [{"times": {"M2": 1}, "family": "elm", "setup": 0.5, "step": "cut"}],
    clock=CLOCK,
)


@pytest.fixture
def schedule():
    yield dsevolve.run(SHOP, "FIFO")
    pyplot.close("all")


def read_back(schedule):
    return Schedule.model_validate_json(schedule.model_dump_json())


def test_the_frame_has_a_row_for_each_operation(schedule):
    def at(hour, minute=0):
        return datetime(2026, 3, 27, hour, minute, tzinfo=ZoneInfo("Europe/Berlin"))

    expected = {
        "job": ["J1", "J1", "J2"],
        "index": [0, 1, 0],
        "machine": ["M10", "M2", "M2"],
        "start": [0, 2.5, 0],
        "end": [2, 5.5, 2.5],
        "step": ["1", "2", "cut"],
        "family": [None, None, "elm"],
        "changeover": [0, 0, 1],
        "setup": [0, 0, 0.5],
        "due": [4, 4, None],
        "lateness": [1.5, 1.5, None],
        "start_at": [at(4), at(6, 30), at(4)],
        "end_at": [at(6), at(9, 30), at(6, 30)],
        "due_at": [at(8), at(8), None],
        "customer": ["Acme", "Acme", None],
    }
    assert schedule.to_frame(library="polars").to_dict(as_series=False) == expected
    assert schedule.to_frame(library="pyarrow").to_pydict() == expected
    assert schedule.to_frame().groupby("job")["end_at"].max().tolist() == [at(9, 30), at(6, 30)]


def test_no_library_of_frames_is_required(schedule, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert type(schedule.to_frame()).__module__.startswith("polars")
    monkeypatch.setitem(sys.modules, "polars", None)
    assert schedule.to_frame().num_rows == 3
    with pytest.raises(InputError, match=r'pandas is not installed.*library="pyarrow"'):
        schedule.to_frame(library="pandas")
    with pytest.raises(InputError, match="Give one of pandas, polars, pyarrow"):
        schedule.to_frame(library="numpy")


def test_the_scenario_is_no_part_of_a_schedules_json_or_equality(schedule, tmp_path):
    schedule.save(tmp_path / "plan.json")
    plain = read_schedule(tmp_path / "plan.json")
    assert plain == schedule == read_back(schedule) == plain
    assert schedule != schedule.model_copy(update={"makespan": 1}) and schedule != "plan"
    assert schedule.model_dump_json() == plain.model_dump_json()
    assert repr(schedule) == repr(plain)
    assert "due" in copy.deepcopy(schedule).to_frame()


def test_a_schedule_without_its_scenario_does_what_it_can(schedule, tmp_path):
    bare = read_back(schedule)
    assert list(bare.to_frame()) == ["job", "index", "machine", "start", "end"]
    assert [label.get_text() for label in bare.plot().get_yticklabels()] == ["M2", "M10"]
    bare.save(tmp_path / "plan.json")
    assert read_schedule(tmp_path / "plan.json") == schedule
    with pytest.raises(InputError, match="Give scenario="):
        bare.save(tmp_path / "plan.xlsx")
    bare.save(tmp_path / "plan.xlsx", scenario=SHOP)
    assert openpyxl.load_workbook(tmp_path / "plan.xlsx")["plan"].max_row == 4
    assert bare.to_frame(scenario=SHOP).equals(schedule.to_frame())
    with pytest.raises(InputError, match='no operation 0 of job "J1" on "M10"'):
        bare.to_frame(scenario=dsevolve.load(WORKSHOP))


def test_save_refuses_what_it_cannot_write(schedule, tmp_path):
    with pytest.raises(InputError, match="unknown kind of output"):
        schedule.save(tmp_path / "plan.doc")
    with pytest.raises(InputError, match="is not a path"):
        schedule.save(None)


def test_plot_draws_on_the_axes_that_it_is_given(schedule):
    _, (left, right) = pyplot.subplots(1, 2)
    assert schedule.plot(ax=right) is right and not left.collections
    bars = right.collections[0].get_paths()
    assert [tuple(bar.get_extents().intervalx) for bar in bars] == [(0, 2)]
    assert [(name.get_text(), name.xy) for name in right.texts][:2] == [
        ("J1", (1, 0)),
        ("J1", (4, 1)),
    ]
    with pytest.raises(InputError, match="Give one Axes"):
        schedule.plot(ax=[left, right])


def test_two_charts_share_a_page_offline_and_names_stay_text(browser, schedule):
    name = "\"></iframe></script><b id='made'>&amp; $x$"
    odd = dsevolve.run(shop([name], {"id": name, "operations": [{name: 1}]}, name=name), "FIFO")
    with browser.new_context(offline=True) as context:
        page, errors = context.new_page(), []
        page.on("pageerror", errors.append)
        page.set_content(schedule._repr_html_() + odd._repr_html_())
        charts = page.main_frame.child_frames
        assert [chart.evaluate("gantt.data.machines[0].id") for chart in charts] == ["M10", name]
        assert charts[1].text_content("h1") == name
        assert page.locator("code").last.text_content() == f"{name}: makespan 1, 1 operations"
        assert [frame.locator("#made").count() for frame in page.frames] == [0, 0, 0]
    assert errors == []


@pytest.mark.parametrize(("limit", "value"), [("MOST_OPERATIONS", 2), ("MOST_CHARACTERS", 1000)])
def test_a_large_schedule_is_shown_as_a_picture(schedule, monkeypatch, limit, value):
    monkeypatch.setattr(display, limit, value)
    assert re.findall(r"<(iframe|img)", schedule._repr_html_()) == ["img"]
