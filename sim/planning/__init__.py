"""Spending a decision's spare time on something better than the rule alone.

`problem` lays out the work that has not started as `arrays`. For makespan, `improve` runs the
compiled tabu search of `steps` on them. For the sums over jobs, `annealing` does that part, and
`offsets` looks for amounts to add to the jobs' scores. `listing` takes the place of either search
in shops that it does not cover. `acceptance` shares out the time, and picks what to follow by the
`trials`. `cpsat` is the peer that all this is compared with.
"""
