"""Cached Prefect tasks: thin wrappers that read stored files, call the method and store the result.

- `evolving`, `learning` and `releasing` hold the tasks. They pass each other references to files,
  never the data. `caching` reuses a result while its inputs and the code's `versions` are the same.
- `work` is the heavy part, as functions of bytes, which `cluster` runs here or on Dask.
- `settings`, `search_spec`, `scenarios`, `proposers` and `rivals` describe what to do, and import
  no Prefect. `reporting` writes a benchmark's files, `naming` names task runs, and `environment`
  sets Prefect up.
"""
