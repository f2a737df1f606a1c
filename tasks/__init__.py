"""Cached Prefect tasks: thin wrappers that read stored files, call the method and store the result.

Tasks pass each other references to files, never the data. `caching` decides when a result can be
reused. Only it, `evolving`, `learning` and `releasing` import Prefect.
"""
