"""The paper's experiments over several seeds, from the folders that `dsevolve bench` wrote.

One run's intervals cover the draw of scenarios. The draw of the search matters more, so a figure
here is the mean over the runs, with the least and the greatest.
"""

import argparse
from pathlib import Path

import duckdb

from dsevolve.cli.output import print_table

# Each run's figures for the fresh build against each other method, and then those over the runs.
_QUERY = """
with results as (select * from read_parquet(?, filename = true)),
runs as (
    select other.method, other.split,
        100 * (1 - sum(ours.cost) / sum(other.cost)) as below,
        100 * avg((ours.cost < other.cost)::int) as wins,
        median(other.decision_ms) as ms
    from results as ours join results as other using (filename, split, scenario)
    where ours.method = 'dsevolve' and other.method not like 'current release%'
    group by other.method, other.split, ours.filename
)
select method, split, avg(below), min(below), max(below), avg(wins), avg(ms)
from runs group by all order by split desc, avg(below)
"""


def main() -> None:
    """Print how far the fresh build's sum of costs lies below each other method's."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=Path, nargs="+", help="of one objective, a folder a seed")
    files = [str(folder / "results.parquet") for folder in parser.parse_args().runs]
    rows = [
        (
            method,
            split,
            f"{mean:+.1f}% ({least:+.1f} to {most:+.1f})",
            f"{wins:.0f}%",
            f"{ms:.1f}" if ms else "",
        )
        for method, split, mean, least, most, wins, ms in duckdb.execute(_QUERY, [files]).fetchall()
    ]
    header = "method", "split", "the build is below it by", "wins", "ms a decision"
    print_table(header, rows, right=(2, 3, 4))


if __name__ == "__main__":
    main()
