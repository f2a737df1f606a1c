"""Breeding a library of rules that are good and that behave differently.

`search` runs the method: `personas` seed it, the four `operators` ask a `proposer` for children,
`tuning` fits their constants, the `evaluator` measures them and the `archive` keeps the best in
each cell of `behaviour`. `offline` is the proposer that needs no language model.
"""
