"""What a reader understood of a file, for `dsevolve inspect`."""

from dataclasses import dataclass, field

from sim.model.clock import Clock, Unit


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
        ended: the jobs that the tables list but do not schedule, and whether each was cancelled
            rather than done.
        usual_start: the clock whose time 0 and zone are taken for tables that are given none.
    """

    def __init__(self, usual_start: Clock | None = None) -> None:
        super().__init__()
        self.layout = ""
        self.unit: Unit | None = None
        self.tables: list[TableReading] = []
        self.ended: dict[str, bool] = {}
        self.usual_start = usual_start


def record_layout(notes: list[str], layout: str) -> None:
    """Say what kind of file is being read, if the notes keep that."""
    if isinstance(notes, Reading):
        notes.layout = layout
