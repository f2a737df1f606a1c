"""Schedules and queries as data frames. No library of frames is imported until one is asked for.

`plans` makes an Arrow table of a schedule, and `libraries` turns any Arrow table into a frame.
"""
