"""What dsevolve keeps on disk.

- `home` is the folder and its checksummed files.
- `tables` are the Parquet formats with their migrations, and `views` query them with DuckDB.
- `releases` are the immutable bundles of rules and selector. `current` is the one in use, and
  `promotions`, `transfer` and `pruning` manage them. `ever_shipped` keeps old rule ids working.
- `calls` logs the calls to a language model, and `decisions` the rules that were picked.
- `journal` is the live service's record, and `history` reads it as a scenario.
"""
