"""The plan searches with set amounts of work in place of the clock, so that tests repeat."""

from functools import partial

from sim.planning import acceptance
from sim.planning.effort import Effort
from sim.planning.offsets import climb

# So long that no search meets its deadline.
BUDGET = 3600


def count_work(monkeypatch, *, seconds=0.001, steps=20):
    """Have a budget buy so much work on a plan, and so many steps of climbing offsets."""
    monkeypatch.setattr(acceptance, "Effort", lambda *_, **__: Effort(seconds))
    monkeypatch.setattr(acceptance, "climb", partial(climb, threads=1, steps=steps))
