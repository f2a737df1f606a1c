"""Shops that are read from data frames."""

import re
from datetime import date, time, timedelta
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

import dsevolve
from dsevolve import InputError
from tests.shops import ROOT
from tests.tables import READINGS

TABLES = ROOT / "tests" / "inputs" / "tables"
ROWS = pd.DataFrame(
    {"job": [1, 1, 2], "step": [10, 20, 10], "machine": [7, 8, 7], "time": [0.1, 1.25, 3]}
)
WORK = {"1": [{"7": 0.1}, {"8": 1.25}], "2": [{"7": 3}]}
CLOCK = {"start": pd.Timestamp("2026-03-27"), "timezone": "Europe/Berlin", "unit": "hours"}


def work(frame, **options):
    jobs = dsevolve.load(frame, **options).jobs
    return {job.id: [each.times for each in job.operations] for job in jobs}


def dues(frame, **options):
    return [job.due for job in dsevolve.load(frame, **CLOCK, **options).jobs]


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv])
@pytest.mark.parametrize(
    "name",
    [
        "routings_by_part",
        "bill_of_materials",
        "misspelt_family",
        "wide_one_column_per_machine",
        "route_in_one_cell",
        "job_only_on_first_row",
        "absurd_column_hints",
    ],
)
def test_frames_give_the_shop_and_the_notes_that_their_files_give(name, read, caplog, tmp_path):
    answers = {"answer": READINGS.get(f"{name}.csv", {}).get("answers", [])}
    from_files = dsevolve.load(
        TABLES / f"{name}.csv",
        **answers,
        mapping=tmp_path / "kept.yaml" if answers["answer"] else None,
    )
    expected = [
        re.sub(r"\S+\.(\w+)\.csv", r"the \1 frame", note).replace(
            f"{TABLES / name}.csv", "the frame"
        )
        for note in caplog.messages
        if "is read with" not in note and "kept.yaml" not in note
    ]
    caplog.clear()
    others = {path.suffixes[0][1:]: read(path) for path in TABLES.glob(f"{name}.*.csv")}
    from_frames = dsevolve.load(read(TABLES / f"{name}.csv"), **others, **answers)
    assert from_frames.model_copy(update={"name": name}) == from_files
    assert caplog.messages == expected


@pytest.mark.parametrize(
    "frame",
    [
        ROWS.astype(float),
        ROWS.astype({"job": "Int64", "machine": "category", "time": "float32"}),
        ROWS.astype({"time": "Float32"}).assign(due=pd.NA, family=np.nan, arrival=pd.NaT),
        ROWS.convert_dtypes(dtype_backend="pyarrow"),
        ROWS.assign(job=[Decimal("1.00"), np.int8(1), "2"], machine=[b"7", 8.0, "7"]),
        ROWS.set_index(["job", "step"]),
        ROWS.set_index("job", drop=False),
        ROWS.set_axis([5, 5, 0]),
        pl.from_pandas(ROWS).cast({"time": pl.Float32}).with_columns(due=float("nan")),
        pl.from_pandas(ROWS).cast({"machine": pl.String}).cast({"machine": pl.Categorical}),
        pa.table({**ROWS.to_dict("list"), "time": pa.array(ROWS["time"], pa.float32())}),
    ],
)
def test_how_a_frame_keeps_its_values_changes_nothing(frame, caplog):
    assert work(frame) == WORK
    assert caplog.messages == []


@pytest.mark.parametrize("convert", [pd.DataFrame, pl.DataFrame])
def test_a_timedelta_is_its_length_whatever_the_header_says(convert):
    lengths = [timedelta(hours=2, minutes=30), timedelta(seconds=1.5), timedelta(hours=26)]
    frame = convert({"job": [1, 2, 3], "machine": ["A"] * 3, "time (min)": lengths})
    found = work(frame, colons="minutes", decimal="comma")
    assert found == {"1": [{"A": 150}], "2": [{"A": 0.025}], "3": [{"A": 1560}]}


def test_dates_and_moments_are_placed_by_the_plants_clock():
    noon = pd.to_datetime(["2026-03-29 12:00", None, None])
    assert dues(ROWS.assign(due=noon)) == [59, None]  # The clocks went forward that night.
    assert dues(ROWS.assign(due=noon.tz_localize("UTC"))) == [61, None]
    assert dues(ROWS.assign(due=pd.Timedelta(hours=8))) == [8, 8]
    assert dues(pl.from_pandas(ROWS).with_columns(due=date(2026, 3, 28))) == [48, 48]
    midnights = ROWS.assign(due=pd.Timestamp("2026-03-28"))
    assert dues(midnights) == [48, 48]
    assert dues(midnights, midnight="start") == [24, 24]


def test_frames_by_name_are_the_sheets_of_a_workbook():
    day = pd.to_datetime(["2026-03-28"])
    shift = {"days": ["daily"], "start": [time(6)], "end": [time(14)]}
    sheets = {
        "routing": ROWS,
        "closed": pd.DataFrame({"machine": [7], "start": day, "end": day}),
        "shifts": pl.DataFrame(shift),
        "prices": pd.DataFrame({"euros": [5]}),
    }
    machine, _ = dsevolve.load(sheets, **CLOCK, answer=["prices=ignore"]).machines
    assert machine.closed == ((24, 48),)
    assert machine.shifts == (dsevolve.Shift(days="daily", start="06:00", end="14:00"),)


def test_a_file_and_a_frame_go_together():
    routings, orders = TABLES / "routings_by_part.csv", TABLES / "routings_by_part.orders.csv"
    assert work(pd.read_csv(routings), orders=orders) == work(routings)
    first = pd.read_csv(orders)[:1]
    assert list(work(routings, orders=first).items()) == list(work(routings).items())[:1]


def test_a_list_in_a_cell_is_a_list():
    machines = [["saw", "mill"], ["Bob's"], np.array(["lathe", "drill"])]
    frame = ROWS.assign(machine=machines, time=[[1.5, 2], [3], 4], after=[[], [], [1]])
    assert work(frame) == {
        "1": [{"saw": 1.5, "mill": 2}, {"Bob's": 3}],
        "2": [{"lathe": 4, "drill": 4}],
    }
    assert dsevolve.load(frame).jobs[1].after == ("1",)
    route = {"A": [{"0": 3}, {"1": 2}]}
    assert work(pd.DataFrame({"job": ["A"], "route": [[(0, 3), (1, 2)]]})) == route
    apart = pl.DataFrame({"job": ["A"], "machine": [[0, 1]], "time": [[3, 2]]})
    assert work(apart, side_by_side="steps") == route


def test_numbers_in_an_index_without_a_name_are_noted_if_they_may_be_orders(caplog):
    routings = ROWS.rename(columns={"job": "part"})
    orders = pd.DataFrame({"part": [1, 2], "quantity": [1, 1]}, index=[1001, 1002])
    assert list(work(routings, orders=orders.rename_axis("order"))) == ["1001", "1002"]
    assert "index" not in caplog.text
    dsevolve.load(routings, orders=orders)
    assert "the orders frame: the index has no name, so it is not used" in caplog.text


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (ROWS.assign(time=[1, np.nan, 2]), r'row 3, column "time": the time is empty.* position 1'),
        (ROWS.assign(time=np.inf), '"inf" is not a duration'),
        (ROWS.assign(time=pd.Timedelta(hours=-1)), "is negative"),
        (ROWS.set_axis(["a", "b", "c"]), 'the index holds "a", but has no name'),
        (ROWS.pivot(index="job", columns="machine"), "2 levels of names"),
        (pd.DataFrame([[3, 4], [5, 6]], columns=["O1", "O2"]), "none names the rows"),
        (ROWS.assign(machine=[["saw, large", "mill"]] * 3), "would be taken for several"),
        (ROWS[:0], "a header but no steps"),
        (ROWS["time"], "is a Series, not a table"),
        (pl.from_pandas(ROWS).lazy(), r"collect\(\)"),
        (ROWS.to_dict("list"), "Give a path, a data frame, or a dict of data frames"),
    ],
)
def test_a_frame_that_cannot_be_read_says_how_to_mend_it(frame, message):
    with pytest.raises(InputError, match=message):
        dsevolve.load(frame)
