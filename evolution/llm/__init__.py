"""Rules written by a language model.

The `writer` is the proposer. It fills the `templates`, reads `replies`, and has their code put
into the rule language by `translation`, or has the model fill in a `structured` form. Its `calls`
are capped and stored, their `progress` is logged, and they reach the model through `service`
(litellm) or `batch` (files). Both of those choose a request's `parameters`, read `completions`
and tell `failures` apart in the same way. A `trial` makes a few calls to see what a search would
take. Calls to this machine bypass `proxies`. Nothing that a model writes is ever executed.
"""
