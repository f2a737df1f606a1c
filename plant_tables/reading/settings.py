"""The settings table, which keeps options with the plant."""

import math

from plant_tables.mapping.interview import Interview
from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import UNIT_WORDS, key_of
from plant_tables.options import SETTINGS, read_options
from plant_tables.reading.fields import Field
from sim.errors import InputError, shown, suggestion
from sim.model.clock import Clock, read_length
from sim.model.objective import objective_named

_LENGTHS = "patience", "firm"
_BY_KEY = {key_of(name): name for name in (*SETTINGS, "objective", "orders_per_week", *_LENGTHS)}


def read_settings(mapped: Mapped) -> dict[str, str]:
    """Each setting's value, spelt as its option's would be."""
    names, values = (
        Field(mapped, each, lambda cell, _: str(cell)) for each in ("setting", "value")
    )
    found: dict[str, str] = {}
    for row in range(len(mapped.table.numbers)):
        name, value = _BY_KEY.get(key_of(written := names.required(row)), ""), values(row)
        if not name or name in found:
            fix = (
                suggestion(written, _BY_KEY.values())
                or f" The settings are {', '.join(_BY_KEY.values())}."
            )
            problem = "is repeated. Keep one." if name else f"is not a setting.{fix}"
            raise names.place(row).error(f"{shown(written)} {problem}")
        try:
            found |= {name: _checked(name, value)} if value else {}
        except InputError as problem:
            raise values.place(row).error(problem) from None
    return found


def checked_settings(entries: dict[str, str], source: str) -> None:
    """Spell the settings among some entries as their options are spelt."""
    for name in entries.keys() & {*_BY_KEY.values(), "encoding"}:
        try:
            entries[name] = _checked(name, entries[name])
        except InputError as problem:
            raise InputError(f"{source}: {problem}") from None


def length_given(name: str, interview: Interview, clock: Clock | None) -> float | None:
    """A setting that is a length of time. With a clock, 14 may mean days, so it needs its unit."""
    if (text := interview.setting(name)) is None:
        return None
    length = read_length(text, clock)
    if math.isnan(length) or (clock and length and not text[-1].isalpha()):
        fix = 'Give it with its unit, as in "4 hours" or "7 days"' if clock else "Give a number"
        raise InputError(f"the setting {name} is {shown(text)}. {fix}.")
    return length


def _checked(name: str, value: str) -> str:
    """One setting's value, in its usual spelling."""
    if name == "objective":
        return objective_named(value).name
    if name == "orders_per_week" and not (value.isascii() and value.isdigit()):
        raise InputError(f"{shown(value)} is not a number of orders. Write one such as 60.")
    if name in ("orders_per_week", *_LENGTHS):
        return value
    word = "-".join(value.lower().split())
    value = value if name in ("start", "timezone", "encoding") else UNIT_WORDS.get(word, word)
    return str(getattr(read_options({name: value}, "the setting"), name))
