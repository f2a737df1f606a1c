"""Spending a decision's spare time on something better than the rule alone.

`problem` lays out the work that has not started as `arrays`. `annealing` searches for a better
plan for it, within an `effort`. For makespan without pools, `tabu` and its compiled `steps` do that
better. `offsets` looks for amounts to add to the jobs' scores. `acceptance` shares out the time,
and picks what to follow by the `trials`. `cpsat` is the peer that all this is compared with.
"""
