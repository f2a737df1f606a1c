"""Dynamic scenarios, and the static skeletons that they grow from.

`synthetic` and `plants` make the default skeletons, `fetch` downloads Brandimarte's, `generator`
adds orders, breakdowns and uncertain times, and `splits` says which skeletons serve which purpose.
`episodes` cuts a live shop's history into scenarios.
"""
