"""A live shop follows the offsets that a search finds, and keeps them through a restart."""

import pytest

import dsevolve
from dsevolve.service import live_state, timeline
from dsevolve.service.http.replay import replay
from dsevolve.service.registry import holding
from rules_store.home import Home
from selector import deciding
from sim.kernel import JobOffsets
from sim.planning.look_ahead import Verdict
from tests.releases import small_release
from tests.service.test_durability import Restarting
from tests.shops import shop


def longest_first(futures, *_, **__):
    """Offsets that turn the rule `min_pt` round, since later jobs are longer."""
    jobs = futures.forecast.job_numbers
    return Verdict(0, JobOffsets(jobs, -10.0 * jobs))


@pytest.mark.parametrize("window", [4, 1000], ids=["from a snapshot", "from the journal"])
def test_a_shop_that_restarts_follows_offsets_as_the_simulator_does(home, monkeypatch, window):
    monkeypatch.setattr(timeline, "WINDOW", window)
    monkeypatch.setattr(live_state, "MOST_JOBS_OVER", 0)
    monkeypatch.setattr(deciding, "look_ahead", longest_first)
    small_release(home, "pt")
    jobs = [{"arrival": 9.5 * (n // 6), "operations": [{"A": 1 + n / 4}]} for n in range(12)]
    scenario = shop("A", *jobs)
    with holding(Home(home), most_shops=9, most_jobs=99) as shops:
        live = replay(scenario, Restarting(shops, "shop"), {"rule": "min_pt", "budget": 1})
    simulated = dsevolve.run(scenario, "min_pt", budget=1)
    assert live.operations == simulated.operations != dsevolve.run(scenario, "min_pt").operations
    assert all(decision.searched for decision in live.decisions)
