"""A benchmark's files: every result, the summary, and the page."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from rules_store.tables import BENCH_RESULTS, BENCH_SUMMARY
from selector.evaluation.experiments import Experiment
from selector.evaluation.summary import Line, summarise
from sim.files import save
from tasks.learning import Results, by_split

PAGE = "index.html"


def write_report(
    folder: Path,
    facts: Mapping[str, object],
    experiments: Sequence[Experiment],
    results: Iterable[Results],
) -> dict[Experiment, list[Line]]:
    """Write the files, and give the lines of each experiment that had scenarios."""
    from selector.evaluation.page import report_page

    rows = by_split(results)
    tables = {each: lines for each in experiments if (lines := summarise(each, rows))}
    every = ({"split": split, **row._asdict()} for split in rows for row in rows[split])
    save(folder / "results.parquet", BENCH_RESULTS.encode(every))
    summary = (line._asdict() for lines in tables.values() for line in lines)
    save(folder / "summary.parquet", BENCH_SUMMARY.encode(summary))
    save(folder / PAGE, report_page(facts, tables).encode(errors="replace"))
    return tables
