"""The live service on HTTP.

- `server` listens, and `warmup` runs before the first request.
- `guard` decides who may ask, with `tokens`.
- `change_routes`, `view_routes`, `downloads` and `status_routes` answer. They read `bodies`, work
  in `lanes`, and fail through `errors`.
- `pages` serves the desk, `api_docs` the API's own page, and `metrics` Prometheus.
- `replay` is a client.
"""
