"""Prefect flows, and the server that runs them.

`build`, `refresh`, `schedule` and `benchmark` order the `stages` and publish `artifacts`, and hold
nothing else. `online` hosts the live service, which `bulletin` reports on.
`server`, `leash` and `deploying` are behind `dsevolve up`.
"""

from tasks.environment import configure_prefect

configure_prefect()
