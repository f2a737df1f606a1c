"""Prefect flows.

`build`, `refresh`, `schedule` and `benchmark` put the shared `stages` in order, and hold nothing
else. They show their `progress`, keep their `logs`, publish `artifacts` and `verdicts`, and take
the types in `parameters`. `online` runs the live service as a flow. `supervision` stops any of them
when it should stop. `hosting` runs Prefect itself, for `dsevolve up`.
"""

from tasks.environment import configure_prefect

configure_prefect()
