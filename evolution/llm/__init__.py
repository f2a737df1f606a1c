"""Rules written by a language model.

The `writer` is the proposer. It fills the `templates`, reads `replies`, and has their code put
into the rule language by `translation`, or has the model fill in a `structured` form. Its `calls`
are capped and stored, their `progress` is logged, and they reach the model through `service`
or `batch` (files). Both of those choose a request's `parameters`, add the user's
`provider_parameters`, read `completions` and tell `failures` apart in the same way. The service
calls through litellm's `client`, keeps the `waits` that servers ask for, and bypasses `proxies` on
this machine. A `trial` makes a few calls to see what a search would take. Nothing that a model
writes is ever executed.
"""
