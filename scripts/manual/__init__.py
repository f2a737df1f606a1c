"""Building the manual, and running the worked examples in it.

`pages` reads an example's steps from its page, and `running` carries them out. `refresh` rewrites
the outputs and pictures that the pages show, and `installs` tries them on installed copies.
`site_hooks` lets MkDocs build pages that were written to be read on a git host too.
"""
