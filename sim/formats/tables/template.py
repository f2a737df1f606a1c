"""A filled-in plant to start from, as a workbook or as CSV files."""

import csv
import re
from datetime import datetime
from pathlib import Path

from sim.errors import InputError
from sim.formats.spreadsheets import Cell, workbook
from sim.formats.tables.layouts import LAYOUTS

_EXAMPLE = Path(__file__).with_name("example")
_GUIDE: list[list[Cell]] = [
    ["sheet", "holds"],
    ["routing", "A row for each job, step and machine that can run it. Only this sheet is needed."],
    ["", "job, step, machine and time are needed. time is for one piece if there is a quantity."],
    ["", "arrival, not_before and due belong to the job, so one of its rows is enough."],
    ["", "So does priority: low, normal, high or rush. An hour late counts 0.5, 1, 2 or 4 times."],
    ["", "status is done or running. A running step has its time left, on its machine's row."],
    ["settings", "When the plan starts, the time zone, and what plain numbers count."],
    ["", "objective is tardiness to meet due dates, flow_time for short stays, or makespan."],
    ["machines", "The family that each machine is set up for at the start."],
    [
        "shifts",
        "Weekly working hours. A row with no machine is for those without rows of their own.",
    ],
    ["holidays", "Days on which no shift starts."],
    ["closed", "Planned stops, such as maintenance."],
    ["breakdowns", "Stops that are not known until they start."],
    ["changeovers", "Time to change from one family to another. An empty cell stands for any."],
    ["", "Then: dsevolve run THIS_FILE --out plan.xlsx"],
]


def template_files(path: Path) -> dict[Path, bytes]:
    """The files to write for a name that ends in .xlsx or .csv."""
    texts = {kind: (_EXAMPLE / f"{kind}.csv").read_text("utf-8") for kind in LAYOUTS}
    if path.suffix.lower() == ".csv":
        names = {kind: path.with_suffix(f".{kind}.csv") for kind in texts} | {"routing": path}
        return {names[kind]: text.encode() for kind, text in texts.items()}
    if path.suffix.lower() != ".xlsx":
        raise InputError(f"{path}: unknown kind of template. End the name in .xlsx or .csv.")
    sheets = {
        kind: [[_typed(cell) for cell in row] for row in csv.reader(text.splitlines())]
        for kind, text in texts.items()
    }
    return {path: workbook(sheets | {"about": _GUIDE}, text_columns=("job", "machine", "family"))}


def _typed(text: str) -> Cell:
    if re.fullmatch(r"\d{4}-\d\d-\d\d.*", text):
        moment = datetime.fromisoformat(text)
        return moment if " " in text else moment.date()
    return float(text) if re.fullmatch(r"[1-9]\d*(\.\d+)?", text) else text or None
