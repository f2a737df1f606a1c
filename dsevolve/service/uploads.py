"""A shop's files as a client has sent them."""

import json
from typing import NamedTuple

from dsevolve.service.events import PlantChange
from dsevolve.service.live_state import LiveState
from dsevolve.service.plant.catalogue import Catalogue, LastTable
from dsevolve.service.plant.lots import Lot
from plant_tables.drafting import Draft, Given, draft
from plant_tables.gathering import File
from plant_tables.loading import mapping_of, require_answers_used, settled
from plant_tables.mapping.entries import Mapping, parse_mapping
from plant_tables.options import ReadOptions
from plant_tables.sheets.workbooks import is_workbook
from rules_store.home import sha256
from sim.model.clock import Clock

_TABLES_KEPT_BY_THE_SHOP = ("shifts", "holidays", "closed", "breakdowns", "changeovers")
# The columns that can give each field of a job. A revision leaves alone a field that has none.
COLUMNS_BY_FIELD = {
    "due": {"due"},
    "weight": {"weight", "priority"},
    "not_before": {"not_before", "arrival"},
    "after": {"after", "goes_into"},
}


class Usual(NamedTuple):
    """An open shop's mapping, as YAML, and its clock. They hold where an upload says nothing."""

    mapping: str | None = None
    clock: Clock | None = None


class Upload(NamedTuple):
    """The files, the options for reading them, and any mapping that came with them."""

    files: list[File]
    options: ReadOptions
    mapping: Mapping | None = None

    def read(self, usual: Usual) -> Draft:
        """Raises `OpenQuestions` unless every question is answered or accepted."""
        result = settled(*self._with(usual))
        require_answers_used([result])
        return result

    def draft(self, usual: Usual) -> Draft:
        """With each open question at its suggestion."""
        return draft(*self._with(usual))

    def _with(self, usual: Usual) -> tuple[Given, Mapping]:
        mapping = self.mapping or (_for_a_revision(usual.mapping) if usual.mapping else Mapping())
        return Given(self.files, self.options, usual=usual.clock), mapping

    def digest(self) -> str:
        """What the same upload is known by."""
        parts = [
            self.options.model_dump(exclude_defaults=True),
            self.mapping and self.mapping.model_dump(),
        ]
        return sha256(json.dumps([*parts, *(sha256(file.content) for file in self.files)]).encode())


def _for_a_revision(text: str) -> Mapping:
    """The shop has its calendars and its jobs' terms, so an export need not bring them again."""
    mapping = parse_mapping(text, "the shop's mapping")
    for name, table in mapping.tables.items():
        if table.holds in _TABLES_KEPT_BY_THE_SHOP:
            mapping.settings[f"lost_table/{name}"] = "go-on"
        for title, meaning in table.columns.items():
            if any(meaning in each for each in COLUMNS_BY_FIELD.values()):
                mapping.settings[f"lost/{name}/{title}"] = "go-on"
    return mapping


def usual_of(state: LiveState) -> Usual:
    """That of an open shop."""
    return Usual(state.last_table.mapping if state.last_table else None, state.setting.clock)


def cut_off(upload: Upload) -> list[File]:
    """Its text files that do not end with a line break."""
    texts = (file for file in upload.files if not is_workbook(file.content))
    return [file for file in texts if not file.content.rstrip(b"\0").endswith((b"\n", b"\r"))]


def last_table_of(read: Draft, upload: Upload) -> LastTable | None:
    """What a shop that opens from some tables remembers of them. Other formats give None."""
    if not read.tables:
        return None
    down = {stop.machine for stop in read.scenario.breakdowns if stop.start == 0 < stop.end}
    return LastTable(0.0, mapping_of(read).to_yaml(), tuple(sorted(down)), not cut_off(upload))


def opening_plant(read: Draft, upload: Upload) -> PlantChange | None:
    """All that such a shop keeps besides its scenario."""
    if not read.plant:
        return None
    return PlantChange(
        id="opening",
        time=0,
        type="plant",
        catalogue=Catalogue().including(read.plant),
        last_table=last_table_of(read, upload),
        lots={order.id: Lot.of(order, listed=True) for order in read.plant.orders},
    )
