"""Rules written by a language model.

The `writer` is the proposer. It fills the `templates`, reads `replies`, and has their code put
into the rule language by `translation`. Its `calls` are capped and logged, and reach the model
through `service` (litellm) or `batch` (files). Nothing that a model writes is ever executed.
"""
