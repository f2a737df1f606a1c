"""Judging a schedule: `checker` for feasibility, `metrics` for its figures, `bounds` for the best
that any schedule could do. `stops` measures pauses, `holds` finds who had the pools, and `paths`
what must precede and follow each operation. None of them runs a simulator.
"""
