import ast

import pytest

from sim.rules.terminals import ON_DEMAND, TERMINALS, group_bit, terminal_bits
from tests.shops import ROOT

SOURCE = ("benchmarks", "dsevolve", "evolution", "rules_store", "selector", "sim", "tasks")


def test_no_module_outside_the_kernel_reaches_into_a_simulation():
    paths = [path for name in SOURCE for path in (ROOT / name).rglob("*.py")]
    outside = [path for path in paths if not path.is_relative_to(ROOT / "sim" / "kernel")]
    reaching = [
        f"{path.relative_to(ROOT)}, line {node.lineno}"
        for path in outside
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Attribute)
        and node.attr in ("packed", "future", "totals", "placements", "fluid_plan")
        and ast.unparse(node.value) != "self"
    ]
    assert len(outside) > 100 and reaching == []


def test_a_misspelt_terminal_or_group_raises():
    with pytest.raises(KeyError, match="finsh"):
        terminal_bits("finsh")
    with pytest.raises(ValueError, match="rout"):
        group_bit("rout")
    assert {name for names in ON_DEMAND.values() for name in names} <= TERMINALS.keys()


def test_terminals_that_are_always_up_to_date_take_no_bit():
    assert terminal_bits("pt", "work_left", "load") == 0
    assert terminal_bits("waited", "age") == group_bit("ages")
