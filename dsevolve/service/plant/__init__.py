"""The plant behind a live shop's jobs: its parts and routings, and each order's pieces.

The kernel knows only operations. So whatever is said in parts and pieces is turned into changes of
operations before it is stored, and a restart need not work that out again.

- `catalogue` has the work centres and the parts. `lots` counts an order's pieces step by step.
- `standing` is where a job stands, and `redrafting` gives the events that change its work.
- `by_part` makes jobs of parts and quantities. `pieces` takes scrap, rework, splits and the like.
"""
