"""Dynamic scenarios, and the static skeletons that they grow from.

`synthetic` makes the default skeletons, and `fetch` downloads Brandimarte's. `generator` adds
orders, breakdowns and uncertain times to a skeleton. `varied` draws a new shop for every scenario,
some of which `plants` gives changeovers and shifts, and `workshops` assemblies, waits and crews.
Others are `streams`, `projects` or `job_shops`. `splits` says which skeletons serve training and
which are held out. `episodes` cuts a live shop's history into scenarios.
"""
