"""What dsevolve keeps on disk.

`home` is the folder and its checksummed files, `tables` the Parquet formats and `views` the DuckDB
face of them. `releases` are the immutable bundles that `current` schedules with, and that
`promotions`, `transfer` and `pruning` manage. `calls` and `decisions` are logs. `journal` is
the live service's record, and `history` reads it as a scenario.
"""
