"""All that dsevolve knows of earlier formats. Every other module sees only today's.

- `journal` rewrites the live journal, once, when it is opened.
- `tables` converts a Parquet file each time that it is read, and `manifests` a `release.json`.
  Those files are named by their content, so they are never rewritten.
- `refreshes` stands in for a `refresh.json`, until the next refresh or `up` writes one.

A step that has been released is never edited, and uses nothing that may change.
"""
