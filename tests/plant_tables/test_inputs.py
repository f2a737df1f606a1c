"""Small files in the shapes of real exports. Each has the makespan that was worked out by hand."""

import json
import shutil

import pytest

import dsevolve
from tests.tables import INPUTS, READINGS, routes, shortest_makespan

EXPORTS = INPUTS.parent / "exports"
# For each file, its makespan under FIFO and the answers that it needs, or why it is refused.
EXPECTED = json.loads((EXPORTS / "readings.json").read_text())


def answered(path, answers, **options):
    """The scenario, once just the questions that the answers are for have been asked."""
    if answers:
        with pytest.raises(dsevolve.InputError) as refusal:
            dsevolve.load(path, **options)
        asked = [question.id for question in refusal.value.questions]
        assert sorted(asked) == sorted(answer.rpartition("=")[0] for answer in answers)
    return dsevolve.load(path, answer=answers, **options)


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    """A copy, since answers are saved beside their files."""
    return shutil.copytree(INPUTS, tmp_path_factory.mktemp("inputs") / "tables")


@pytest.mark.parametrize("name", READINGS)
def test_a_table_is_loaded_as_it_is_meant(name, tables):
    scenario = answered(tables / name, READINGS[name].get("answers", []))
    assert shortest_makespan(scenario) == READINGS[name]["makespan"]


@pytest.fixture(scope="module")
def exports(tmp_path_factory):
    return shutil.copytree(EXPORTS, tmp_path_factory.mktemp("inputs") / "exports")


@pytest.mark.parametrize("name", [name for name in EXPECTED if "makespan" in EXPECTED[name]])
def test_an_export_is_right_or_asks_and_its_suggestions_are_right(name, exports, tmp_path):
    expected, path = EXPECTED[name], exports / name
    start = {"start": expected["start"]} if "start" in expected else {}
    accepted = dsevolve.load(path, accept=True, mapping=tmp_path / "accepted.yaml", **start)
    for scenario in accepted, answered(path, expected.get("answers", []), **start):
        assert dsevolve.run(scenario, "FIFO").makespan == expected["makespan"]


@pytest.mark.parametrize("name", [name for name in EXPECTED if "refused" in EXPECTED[name]])
def test_an_export_that_cannot_be_planned_is_refused_with_its_cause(name, exports):
    with pytest.raises(dsevolve.InputError, match=EXPECTED[name]["refused"]):
        dsevolve.load(exports / name, accept=True)


def test_three_orders_take_their_parts_routings():
    assert routes(dsevolve.load(INPUTS / "routings_by_part.csv")) == (
        "501: 5+Saw 10 > 10+Lathe 20; 502: 5+Saw 15; 503: 5+Saw 5 > 10+Lathe 10"
    )
