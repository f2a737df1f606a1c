"""The shop and its simulator.

- `scenario`, `schedule`: the two data models. `formats` reads and writes them.
- `clock`, `shifts`, `calendars`: wall time, and when machines are closed.
- `rules`: the rule language, its terminals and its compiler.
- `kernel`: the compiled simulator. `reference` is the same semantics in plain Python.
- `search`: the compiled search that improves a plan.
- `checker`, `bounds`, `figures`: what a schedule is judged by.
- `scenarios`: skeletons, the dynamic generator and the splits.

Nothing is imported here, so that a bad file is refused before numba loads.
"""
