"""A column under another header gives the same plan, or a question, or a refusal."""

import csv
import io
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from plant_tables.drafting import Given, draft
from plant_tables.gathering import File
from plant_tables.mapping.entries import Mapping
from plant_tables.mapping.vocabulary import KINDS, UNSURE, meanings_of
from plant_tables.template import template_files

TEMPLATE = {
    path: list(csv.reader(content.decode().splitlines()))
    for path, content in template_files(Path("plant.csv")).items()
}
COLUMNS = [(path, at) for path, rows in TEMPLATE.items() for at in range(len(rows[0]))]
# Besides nonsense: words that make a column look harmless, or like another.
WORDS = "note price id text code value cost type group colour created width info flag no total"


def read(tables):
    files = []
    for path, rows in tables.items():
        csv.writer(text := io.StringIO()).writerows(rows)
        files.append(File(path, text.getvalue().encode()))
    return draft(Given(files), Mapping())


def planned(scenario):
    return scenario.model_dump(exclude={"jobs": {"__all__": {"details"}}})


CLEAN = read(TEMPLATE)


def renamed(path, at, header):
    titles, *rows = TEMPLATE[path]
    return read(TEMPLATE | {path: [[*titles[:at], header, *titles[at + 1 :]], *rows]})


def is_same_or_stops(result):
    stops = result.questions or result.problem
    return bool(stops) or planned(result.scenario) == planned(CLEAN.scenario)


def test_the_template_asks_nothing():
    assert CLEAN.questions == [] and len(CLEAN.scenario.jobs) == 8


@pytest.mark.parametrize("header", ["", "Xyz", "Remark", "Unit price", "Row ID"])
def test_no_column_is_dropped_silently(header):
    silent = [(p.name, at) for p, at in COLUMNS if not is_same_or_stops(renamed(p, at, header))]
    assert silent == []


@settings(max_examples=150)
@given(st.sampled_from(COLUMNS), st.data())
def test_renaming_a_column_never_changes_a_plan_silently(column, data):
    path, at = column
    old, word = TEMPLATE[path][0][at], st.sampled_from(WORDS.split())
    cut = data.draw(st.integers(0, len(old) - 1))
    header = data.draw(
        st.one_of(
            st.text("abcdefghijklmnopqrstuvwxyzäé数 ._", min_size=1, max_size=12),
            st.just(old[:cut] + old[cut + 1 :]),
            word,
            word.map(lambda each: f"{old} {each}"),
            word.map(lambda each: f"{each} {old}"),
        )
    )
    # Another of the manual's names says that the column means something else.
    ranks = (meanings_of(header, kind).items() for kind in KINDS)
    certain = {meaning for each in ranks for meaning, rank in each if rank < UNSURE}
    assume(certain <= {meaning for kind in KINDS for meaning in meanings_of(old, kind)})
    assert is_same_or_stops(renamed(path, at, header))
