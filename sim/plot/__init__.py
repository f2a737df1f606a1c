"""Drawing a schedule: `gantt` as an interactive page, and `pictures` as PNG files.

`templates` fills in HTML, for the Gantt page and for those of other packages.
"""
