"""The dispatch semantics in plain Python: the specification that the kernel is tested against.

`simulator` moves time and dispatches, `terminals` and `urgency` define what rules read, `fluid`
makes the plan and `interpreter` evaluates a rule. Everything is worked out afresh from the `shop`
when needed.
"""

from sim.reference.simulator import simulate

__all__ = ["simulate"]
