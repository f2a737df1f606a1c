"""Cached Prefect tasks: thin wrappers that read stored files, call the method and store the result.

The tasks are in `evolving`, `learning` and `releasing`. They pass each other references to files,
never the data, and `caching` decides when a result can be reused. Only those and `reporting` import
Prefect. `work` is the heavy part, which `cluster` runs here or on Dask, and the rest describe what
to do.
"""
