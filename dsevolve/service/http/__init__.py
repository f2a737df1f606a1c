"""The live service on HTTP.

`server` listens, `guard` decides who may ask, `routes` answer, `pages` serves the live page, and
`metrics` serves Prometheus. `warmup` runs before the first request. `replay` is a client.
"""
