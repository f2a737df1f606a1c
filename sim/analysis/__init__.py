"""Judging a schedule: `checker` for feasibility, `metrics` for its figures, `bounds` for the best
that any schedule could do. None of them runs a simulator.
"""
