"""Breeding a library of rules that are good and that behave differently.

`search` runs the method: `personas` seed it, the four `operators` ask a `proposer` for children,
the `evaluator` measures them and the `archive` keeps the best in each cell of `behaviour`. The
`tuner` takes good rules through `pruning` and `tuning`, for all shops or for `niches`.
`fitted_rules` and a user's `first_rules` join the seeds. `llm` is the proposer that asks a language
model and `offline` the one that needs none. `ideas` and `influence` explain a rule, and
`simple_rule` makes one to check by hand. `rivals` holds the searches that the paper compares with.
"""
