import pytest

import dsevolve
from sim.analysis.bounds import fluid_load, lower_bound
from sim.kernel import Simulation
from sim.rules.compiler import compile_rules
from sim.rules.language import parse
from tests.shops import shop

BEST_KNOWN = [40, 26, 204, 60, 172, 57, 139, 523, 307, 193, 609, 508, 390, 694, 333]
# A does two thirds of twelve jobs, in 8; B does a third at half the speed, also in 8.
SPLIT = shop("AB", *[[{"A": 1, "B": 2}]] * 12)


def test_fluid_work_is_split_by_speed():
    assert fluid_load(SPLIT) == pytest.approx(8)
    assert lower_bound(SPLIT) == pytest.approx(8)


def test_the_kernels_plan_comes_close_to_the_linear_programme():
    simulation = Simulation.begin(SPLIT)
    simulation.advance(*compile_rules([parse("regret")]), started=0)
    assert simulation.state.fluid_plan["share"] == pytest.approx([2 / 3, 1 / 3], abs=0.02)
    assert simulation.state.machines["price"] == pytest.approx([1, 0.5], abs=0.02)


def test_the_bound_counts_a_long_job():
    assert lower_bound(shop("AB", {"arrival": 2, "operations": [{"A": 3}, {"B": 4}]})) == 9


def test_the_bound_counts_late_orders_actual_times_and_downtime():
    late = {"arrival": 10, "operations": [{"times": {"A": 1}, "actual": {"A": 2}}]}
    stops = [{"machine": "A", "start": 11, "end": 14}, {"machine": "A", "start": 19, "end": 30}]
    assert lower_bound(shop("A", [{"A": 1}], late, late, late, breakdowns=stops)) == pytest.approx(
        19
    )


def test_the_bound_is_a_little_below_each_best_known_makespan(public_data):
    for number, best in enumerate(BEST_KNOWN, start=1):
        scenario = dsevolve.load(public_data / "brandimarte" / f"mk{number:02}.txt")
        assert 0.8 * best < lower_bound(scenario) <= best
