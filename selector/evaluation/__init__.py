"""Comparing policies, and reporting the result.

`comparison` plays policies beside the classical rules, and `evidence` says whether one beats
another beyond noise. For `dsevolve bench`, `experiments` says which methods meet on which
scenarios, `summary` works out their figures, and `page` lays those out with the `plots`.
"""
