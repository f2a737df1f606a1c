"""Breeding a library of rules that are good and that behave differently.

`search` runs the method: `personas` seed it, the four `operators` ask a `proposer` for children,
`tuning` fits their constants, the `evaluator` measures them and the `archive` keeps the best in
each cell of `behaviour`. `llm` is the proposer that asks a language model and `offline` the one
that needs none. `rivals` holds the searches that the paper compares itself with.
"""
