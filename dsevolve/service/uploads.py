"""A shop's files as a client has sent them."""

import json
from typing import NamedTuple

from plant_tables.drafting import Draft, Given, draft
from plant_tables.gathering import File
from plant_tables.loading import mapping_of, require_answers_used, settled
from plant_tables.mapping.entries import Mapping, parse_mapping
from plant_tables.options import ReadOptions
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


def mapping_text(read: Draft) -> str | None:
    """What a shop keeps of a reading, if that was of tables."""
    return mapping_of(read).to_yaml() if read.tables else None
