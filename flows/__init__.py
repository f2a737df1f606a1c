"""Prefect flows.

`build`, `refresh`, `schedule` and `benchmark` put the shared `stages` in order, and hold nothing
else. They show their `progress`, keep their `logs`, and take the types in `parameters`. They
publish `artifacts` and `verdicts` as `reports`. `promoting` is how a build ends. `online` runs the
live service as a flow. `supervision` stops any of them when it should stop. `hosting` runs Prefect
itself, for `dsevolve up`.
"""

from flows.hosting.quick_start import collect_garbage_seldom
from tasks.environment import configure_prefect

collect_garbage_seldom()
configure_prefect()
