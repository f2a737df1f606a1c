"""Drawing a schedule: `gantt` as an interactive page, and `pictures` as PNG files.

`preparation` tells both where changeovers and setups end, `waiting` what jobs wait for, and
`pool_lanes` how a pool's holds lie side by side. `templates` fills in HTML, for the Gantt page
and for those of other packages.
"""
