"""Which objectives the nightly refresh serves."""

import os

import pytest

import dsevolve
from rules_store.home import Home
from rules_store.in_use import objectives_in_use
from tests.shops import WORKSHOP


@pytest.mark.parametrize(
    ("rule", "served"), [(None, "flow_time"), ("best", "flow_time"), ("SPT", "makespan")]
)
def test_a_plan_from_python_puts_its_release_in_use_for_a_month(home, rule, served):
    home.mkdir()
    dsevolve.run(dsevolve.load(WORKSHOP), rule, objective="flow_time")
    assert [aim.name for aim in objectives_in_use(Home(home))] == [served]
    for path in home.rglob("*"):
        os.utime(path, (0, path.stat().st_mtime - 31 * 86_400))
    assert [aim.name for aim in objectives_in_use(Home(home))] == ["makespan"]


def test_a_plan_from_python_makes_no_home(home):
    dsevolve.run(dsevolve.load(WORKSHOP))
    assert not home.exists()
