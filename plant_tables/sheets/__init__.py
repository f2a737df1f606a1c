"""Files and frames as sheets of text, in which each cell reads as the user sees it.

`sheet` is the type. `delimited` reads CSV, and `workbooks` picks among `xlsx`, `xls` and `ods`,
whose numbers and dates `displayed` writes out. `frames` and `frame_columns` read data frames.
`beside` finds the files that go with a file.
"""
