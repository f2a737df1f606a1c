"""A stored file means what it meant, and a rule's text gives the schedule that it gave."""

import pytest

import dsevolve
from tests.released.observing import cli
from tests.released.recorded import FIRST, SECOND, losses

CASES = FIRST.recorded("schedules")


@pytest.mark.parametrize("subject", CASES)
def test_each_classical_rule_terminal_and_construct_schedules_as_it_did(subject):
    assert FIRST.changed_schedules(CASES[subject]) == []


def test_each_kind_of_file_is_read_as_it_was(released, monkeypatch):
    monkeypatch.chdir(released.folder / "files")
    for case in released.recorded("loads"):
        found = dsevolve.load(case["file"], **case["options"]).model_dump(mode="json")
        assert list(losses(case["scenario"], found, case["file"])) == []


@pytest.mark.parametrize(("released", "shop"), [(FIRST, "dynamic"), (SECOND, "plant")])
def test_a_stored_plan_is_still_feasible(released, shop):
    files = released.folder / "files"
    assert "Feasible" in cli("check", files / f"{shop}.json", files / "plan.json")
