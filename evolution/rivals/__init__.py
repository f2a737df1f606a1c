"""The searches that the DSevolve paper compares itself with, written from their descriptions.

Each is a function of an `Arena`, which holds the evaluator, the proposer and the budget that they
all share. Each ends with one rule, except DRL-GP, which ends with an agent. `running` starts any of
them by name, and `portable_policy` is the result in a form that can be stored.
"""

from typing import Literal

Rival = Literal["eoh", "reevo", "hsevo", "gep-nie", "gep-shady", "drl-gp"]
