"""Drawing a schedule: `gantt` as an interactive page, and `pictures` as PNG files.

`preparation` tells both where changeovers and setups end. `templates` fills in HTML, for the Gantt
page and for those of other packages.
"""
