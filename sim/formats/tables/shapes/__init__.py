"""The shapes that people give their tables, each turned into a row for a job, step and machine.

Some hold several machines on a line, and are spread as the line is read: `numbered` columns, a
`route` in a cell, and a `wide` table with a column for each machine. `pair` and `matrix` rewrite
whole sheets. `stacked`, `units` and `totals` deal with lines and columns that are not steps.
`first_row`, `step_lists`, `machine_lists` and `items` then mend the rows, and `versions` checks
them.
"""

from sim.formats.tables.shapes.numbered import numbered_columns
from sim.formats.tables.shapes.route import route_in_cells
from sim.formats.tables.shapes.spread import Spread
from sim.formats.tables.shapes.wide import column_for_each_machine

__all__ = ["SPREADS", "Spread"]

# The first that recognises a header is used.
SPREADS = (numbered_columns, route_in_cells, column_for_each_machine)
