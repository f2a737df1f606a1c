"""What a reader understood of a file, for `dsevolve inspect`."""

from dataclasses import dataclass, field

from sim.model.clock import Unit


@dataclass
class TableReading:
    """One table that was read. `columns` gives what each header was taken for."""

    kind: str
    source: str
    columns: list[tuple[str, str]] = field(default_factory=list)


class Reading(list[str]):
    """A reader's notes, which also keep how the file was understood.

    Readers take any list for their notes, and fill in the rest only if they are given one of these.

    Attributes:
        layout: the kind of file in words, such as "routing table".
        unit: what the scenario's times count, if the file or an option says so.
        tables: each table, if the file has any.
    """

    def __init__(self) -> None:
        super().__init__()
        self.layout = ""
        self.unit: Unit | None = None
        self.tables: list[TableReading] = []


def record_layout(notes: list[str], layout: str) -> None:
    """Say what kind of file is being read, if the notes keep that."""
    if isinstance(notes, Reading):
        notes.layout = layout
