"""Drawing a schedule: `gantt` as an interactive page, and `pictures` as PNG files."""
