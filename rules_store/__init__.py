"""What dsevolve keeps on disk.

`home` is the folder and its checksummed files, `tables` the Parquet formats, `releases` the
immutable bundles that schedule, `calls` and `decisions` the two logs,
and `views` the DuckDB face of it all.
"""
