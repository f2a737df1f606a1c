"""What a plant's sheets, columns and words mean.

`entries` is the mapping, and its file. An `interview` fills it in with answers, and gathers the
`questions` that are left; `doubts.yaml` words those about cells. `vocabulary` knows the names of
the manual, `measures` the units in a header, and `presets` the exports of ERPs.
"""
