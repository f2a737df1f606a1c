"""Simulated annealing of a plan, for the objectives that are sums over jobs.

A plan is one list of all tasks, in order of start, and a machine for each. Any list that keeps each
job's tasks in order can be timed, so no move makes tasks wait for each other in a circle. `chain`
lays a plan out as the `arrays` that the compiled `steps` change, and `cooling` runs them.
"""
