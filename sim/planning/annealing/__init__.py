"""Simulated annealing of a fixed order of work, for any objective.

A plan is one list of all tasks, in order of start, and a machine for each. Any list that has each
task after its leaders can be timed, so no move makes tasks wait for each other in a circle. `chain`
lays a plan out as the `arrays` that the compiled `steps` change, and `cooling` runs them.
"""
