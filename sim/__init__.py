"""The shop and its simulator. Each part imports only those listed after it.

- `generation`: skeletons, the generator of dynamic scenarios, the splits and episodes.
- `formats`: reading and writing files.
- `plot`: the Gantt page and pictures.
- `planning`: the search that improves a plan, its acceptance test, and the CP-SAT peer.
- `kernel`: the compiled simulator. `reference` is the same semantics in plain Python.
- `analysis`: the checker, lower bounds and metrics, by which a schedule is judged.
- `rules`: the rule language, its terminals and its compiler.
- `native`: building and loading machine code.
- `calendars`: when machines are closed.
- `model`: the scenario and the schedule.
- `files`, `errors`: safe writing, and the errors that a user can mend.

Nothing is imported here, so that a bad file is refused before numba loads.
"""
