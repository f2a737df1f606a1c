import pytest

from sim.analysis.bounds import fluid_load, lower_bound
from sim.model.scenario import Scenario


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("times", [{"A": 0}, {"A": 0, "B": 0}, {"A": 0, "B": 5}])
@pytest.mark.parametrize("closed", [[], [[1, 2]]])
def test_work_that_can_take_no_time_has_a_bound_of_zero_and_no_warning(times, closed):
    scenario = Scenario(
        machines=[{"id": "A", "closed": closed}, {"id": "B"}],
        jobs=[{"id": "J", "operations": [{"times": times}] * 2}],
    )
    assert (lower_bound(scenario), fluid_load(scenario)) == pytest.approx((0, 0), abs=1e-6)
