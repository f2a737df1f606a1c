"""Annealing a list of all tasks, which is timed from start to end after every move.

That is slower than the other two searches, and it is the one that knows every constraint. It serves
shops with pools, and sums over jobs that follow one another. `search` runs the compiled `steps` on
the `arrays`.
"""
