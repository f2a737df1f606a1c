"""Data frames, in and out. No library of frames is imported until one is asked for.

To read, `columns` takes the values out of a frame of any library, `cells` writes them as a
workbook would hold them, and `shops` gives those sheets to the table reader. To write, `plans`
makes an Arrow table of a schedule, and `libraries` turns any Arrow table into the user's frame.
"""
