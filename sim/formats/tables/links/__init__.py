"""The columns `after` and `goes into`, which make jobs follow one another.

`catalogue` knows what a cell may name: a job, an order or a part. `columns` settles whether a
column holds such names. `finding` turns them into links between jobs, and `keeping` gives those to
the jobs, with what follows from a closed or cancelled order.
"""

from sim.formats.tables.links.finding import find_links
from sim.formats.tables.links.keeping import with_links

__all__ = ["find_links", "with_links"]
