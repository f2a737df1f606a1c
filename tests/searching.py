"""The plan searches with set amounts of work in place of the clock, so that tests repeat."""

from functools import partial

from sim.planning import acceptance
from sim.planning.annealing.cooling import anneal
from sim.planning.improve import SEARCH
from sim.planning.listing.search import anneal_list
from sim.planning.offsets import climb
from sim.planning.problem import Layout

# So long that no search meets its deadline.
BUDGET = 3600


def count_work(monkeypatch, *, moves=3000, steps=20):
    """Have a budget buy so many moves of a plan, and so many steps of climbing offsets."""

    def improve(forecast, end, _deadline):
        layout = Layout(forecast, end)
        walk = layout.walk(1)
        if layout.task_count:
            SEARCH.run(walk._replace(iterations=moves))
        return layout.sequence(walk.best)

    monkeypatch.setattr(acceptance, "anneal", partial(anneal, threads=1, moves=moves))
    monkeypatch.setattr(acceptance, "anneal_list", partial(anneal_list, threads=1, moves=moves))
    monkeypatch.setattr(acceptance, "improve", improve)
    monkeypatch.setattr(acceptance, "climb", partial(climb, threads=1, steps=steps))
