"""A mapping, and the YAML file in which people can read and edit it."""

from typing import Literal

import yaml
from pydantic import BaseModel, ConfigDict, Field

from plant_tables.mapping.vocabulary import IGNORE
from sim.errors import InputError
from sim.formats.documents import validated

SUFFIX = ".mapping.yaml"
MAX_MAPPING_CHARACTERS = 2**22
_HEADING = """\
# How dsevolve reads these tables. Edit a line to change it, or delete it to be asked again.
"""


class _Entries(BaseModel):
    model_config = ConfigDict(extra="forbid")


class TableMapping(_Entries):
    """One sheet or file. All but `holds` are by the column's header.

    Attributes:
        holds: the kind of table, or "ignore".
        columns: each column's meaning, or "show" or "ignore".
        units: the unit of a column of times.
        bases: what a time is for, such as "per-piece", "per-order" or "per-100".
        words: what each word in a column of statuses, priorities, or yes and no means.
        plain_text: the columns that were passed over unasked, for as long as they hold plain text.
    """

    holds: str = ""
    columns: dict[str, str] = Field(default_factory=dict)
    units: dict[str, str] = Field(default_factory=dict)
    bases: dict[str, str] = Field(default_factory=dict)
    words: dict[str, dict[str, str]] = Field(default_factory=dict)
    plain_text: list[str] = Field(default_factory=list)


class Mapping(_Entries):
    """What each table means, by its name, and the `settings` that hold for all of them."""

    format: Literal["dsevolve.mapping/1"] = "dsevolve.mapping/1"
    tables: dict[str, TableMapping] = Field(default_factory=dict)
    settings: dict[str, str] = Field(default_factory=dict)

    def uses(self, name: str) -> bool:
        """Whether a table is read."""
        return name in self.tables and self.tables[name].holds != IGNORE

    def to_yaml(self) -> str:
        """The text of its file."""
        data = {"format": self.format} | self.model_dump(exclude_defaults=True)
        return _HEADING + yaml.safe_dump(data, sort_keys=False, allow_unicode=True, width=200)


def parse_mapping(text: str, source: str) -> Mapping:
    """A mapping from its file. Every value is text, so `no` and `007` stay as they are typed."""
    if len(text) > MAX_MAPPING_CHARACTERS:
        raise InputError(f"{source}: it is too large for a mapping. Give another file.")
    try:
        if any(isinstance(token, yaml.AliasToken) for token in yaml.scan(text, yaml.BaseLoader)):
            raise InputError(f"{source}: a mapping takes no aliases. Put quotes round a * in it.")
        data = yaml.load(text, yaml.BaseLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", "")
        raise InputError(
            f"{source}{f', line {mark.line + 1}' if mark else ''}: this is not valid YAML "
            f"({problem}). Mend it, or delete the file to be asked again."
        ) from None
    return validated(Mapping, data or {}, source)
