"""A budget as a set amount of work in place of the clock, so that tests repeat."""

from selector import deciding
from sim.planning.effort import Effort

BUDGET = 1


def count_work(monkeypatch, *, seconds=0.01):
    """Have any look-ahead get so much work."""
    monkeypatch.setattr(deciding, "Effort", lambda *_, **__: Effort(seconds))
