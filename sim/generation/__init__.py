"""Dynamic scenarios, and the static skeletons that they grow from.

`plants` makes up whole plants, with order books and daily orders. The rest is of the benchmarks'
kind. `synthetic` makes the default skeletons, and `fetch` downloads Brandimarte's. `generator` adds
orders, breakdowns and uncertain times to a skeleton. `varied` draws a new shop for every scenario.
`conditions` gives some of those changeovers and shifts, and `workshops` assemblies, waits and
crews. Others are `streams`, `projects`, `job_shops` or re-entrant `lines`. `splits` says which
skeletons serve training and which are held out.
`episodes` cuts a live shop's history into scenarios.
`restocking` gives derived scenarios their materials. `fabs` lets lots arrive at a wafer fab.
"""
