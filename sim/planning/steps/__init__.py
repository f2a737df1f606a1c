"""The search's source: `timing` times a plan, `moves` weighs changes to it, and `tabu` makes them.

The neighbourhood joins the reassignments of Mastrolilli and Gambardella (2000) with moves inside
critical blocks, estimated as Balas and Vazacopoulos (1998) do.
"""
