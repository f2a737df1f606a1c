"""What dsevolve keeps on disk.

- `home` is the folder and its checksummed files.
- `tables` are the Parquet formats with their migrations, and `views` query them with DuckDB.
- `releases` are the immutable bundles of rules and selector. `current` is the one in use, and
  `promotions`, `transfer` and `pruning` manage them.
- `plants` are those that may have releases of their own, and are known by their `plant_marks`.
- `calls` logs the calls to a language model, and `decisions` the rules that were picked.
- `journal` is the live service's record, and `history` reads it as a scenario. `journal_file` and
  `journal_log` keep it whole on the disk. Its `stated_dates` are those that jobs were given.
- `backups` and `restoring` carry a whole home.
- `migrations` bring what earlier versions stored up to date.
"""
