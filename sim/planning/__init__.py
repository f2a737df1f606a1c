"""Improving a plan by tabu search on its critical path.

`problem` lays out the work that has not started, as the `arrays` that the compiled `steps` search,
and `improve` runs them on all cores until the time is up.
"""
