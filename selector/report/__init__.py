"""What `dsevolve bench` reports.

`experiments` says which methods meet on which scenarios, `summary` works out their figures, and
`page` lays those out with the `plots`.
"""
