"""What the planner's page needs to know, beyond the plan.

- `contests` finds what the rule sees when it picks each machine's next work, and `reasons` says
  in a sentence why that work wins, in the words of `phrases`.
- `recent` lists the events that the planner may want to take back.
- `routings` gives a job's operations with all their machines, to pin or to copy.
"""
