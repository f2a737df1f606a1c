"""The columns whose meaning is certain: by an answer, the saved mapping, a preset or the manual."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from plant_tables.mapping.interview import Interview, require_choice
from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import key_of, measure_in
from plant_tables.mapping.vocabulary import IGNORE, KINDS, REPEATABLE, SHOW, UNSURE, meanings_of
from plant_tables.options import ReadOptions, chosen_columns
from plant_tables.suggesting.evidence import mostly
from sim.errors import InputError, shown

_NUMBERED = re.compile(r"(?i)(?:\b(?:op|step|operation)[ _.]*)?(\d+)|\b(alt(?:ernat(?:e|ive))?)\b")
_OF_A_MACHINE = ("machine", "time", "setup", "wait")
_NOT_PLAIN_TEXT = ("date", "duration", "yes", "status", "priority")


class _Fit(NamedTuple):
    """A header as a meaning. The best sorts first."""

    is_unsure: bool
    is_optional: bool
    rank: int
    position: int
    has_no_basis: bool
    title: str
    meaning: str


def name_columns(used: list[Mapped], interview: Interview, options: ReadOptions) -> None:
    """Enter them in the mapping."""
    for name, header in chosen_columns(options).items():
        _apply_option(used, name, header)
    for mapped in used:
        entries = mapped.entries.columns
        _forget_what_is_no_longer_text(mapped, interview)
        for title in mapped.table.titles:
            if answer := interview.answers.get(mapped.id_of(title)):
                _give(mapped, title, answer)
            if meaning := interview.known(mapped.id_of(title), entries, title):
                require_choice(mapped.id_of(title), meaning.partition(" ")[0], mapped.choices())
        _follow_preset(mapped)
        for title, meaning in ranked(mapped, sure=True):
            entries[title] = meaning
            mapped.by_name.append(title)
        if mapped.kind == "routing":
            _number_machines(mapped)


def _forget_what_is_no_longer_text(mapped: Mapped, interview: Interview) -> None:
    """Nobody has said that such a column does not matter, so it is judged anew."""
    entries, columns = mapped.entries, mapped.table.columns
    for title in [*dict.fromkeys(entries.plain_text)]:
        is_answered = mapped.id_of(title) in interview.answers
        if is_answered or entries.columns.get(title) not in (SHOW, IGNORE):
            entries.plain_text.remove(title)
        elif title in columns and any(mostly(columns[title], each) for each in _NOT_PLAIN_TEXT):
            entries.plain_text.remove(title)
            del entries.columns[title]


def _give(mapped: Mapped, title: str, meaning: str) -> None:
    """The user's choice takes a meaning from any other column."""
    for other, meant in mapped.meanings.items():
        if meant == meaning and meaning not in REPEATABLE:
            mapped.entries.columns[other] = IGNORE
    mapped.entries.columns[title] = meaning
    mapped.barred.add(meaning)


def _apply_option(used: list[Mapped], name: str, header: str) -> None:
    """It is for the tables that have the header. With none, the meaning is left out everywhere."""
    kinds = ["routing", "orders", *["machines"] * (name in ("count", "work_centre", "needs"))]
    knowing = [each for each in used if each.described(name)]
    able = [each for each in knowing if each.kind in kinds] or knowing
    having = [(e, t) for e in able for t in e.table.titles if t.casefold() == header.casefold()]
    if header and not having:
        source = (able or used)[0].table.source
        raise InputError(f"{source}: no column is called {shown(header)}. Check --column {name}=.")
    for mapped in [each for each, _ in having] or able:
        for title in mapped.table.titles:
            found = meanings_of(title, mapped.kind)
            if mapped.meanings.get(title) == name or (
                title not in mapped.meanings
                and name in found
                and found[name] == min(found.values())
            ):
                mapped.entries.columns[title] = IGNORE
        mapped.barred.add(name)
    for mapped, title in having:
        _give(mapped, title, name)


def _follow_preset(mapped: Mapped) -> None:
    """Of several columns with one meaning, the preset's first spelling that is filled in wins."""
    if not (preset := mapped.preset):
        return
    order = [key_of(name) for names in preset.columns for name in names.split("|")]

    def precedence(title: str) -> tuple[bool, int]:
        return not mapped.table.columns[title].distinct, order.index(key_of(title))

    for title in sorted((t for t in mapped.unsettled if key_of(t) in order), key=precedence):
        meaning = preset.entry_for(title)[0]
        mapped.entries.columns[title] = meaning if mapped.is_free(meaning) else IGNORE


def ranked(mapped: Mapped, *, sure: bool) -> Iterator[tuple[str, str]]:
    """Titles with the meanings that their names give them, the best fits first.

    Args:
        sure: whether to leave out names that may mean something else, and titles that fit equally.
    """
    kind = KINDS[mapped.kind]
    order, needed = list(kind.columns), {group[0] for group in kind.needs}
    fits = sorted(
        _Fit(
            rank >= UNSURE,
            meaning not in needed,
            rank,
            order.index(meaning),
            not measure_in(title).basis,
            title,
            meaning,
        )
        for title in mapped.table.titles
        for meaning, rank in meanings_of(re.sub(r" #\d+$", "", title), mapped.kind).items()
        if not sure or rank < UNSURE
    )
    for fit in fits:
        if fit.title in mapped.entries.columns or not mapped.is_free(fit.meaning):
            continue
        equals = (each for each in fits if (each.rank, each.meaning) == (fit.rank, fit.meaning))
        is_alone = sum(each.title not in mapped.entries.columns for each in equals) == 1
        if is_alone or not sure or fit.meaning in REPEATABLE:
            yield fit.title, fit.meaning


def _number_machines(mapped: Mapped) -> None:
    """Columns such as "Machine 2", "Alt machine", or "Op 1" with its machine and time."""
    numbered, columns = {}, mapped.table.columns
    for title in mapped.unsettled:
        if not (slots := [number or "alt" for number, _ in _NUMBERED.findall(title)]):
            continue
        found = meanings_of(_NUMBERED.sub("", title).strip(" _."), "routing")
        if names := [name for name in _OF_A_MACHINE if found.get(name, UNSURE) < UNSURE]:
            numbered[title] = f"{names[0]} {'-'.join(slots)}"
        elif not found and mostly(columns[title], "route") and not mapped.column("machine"):
            mapped.entries.columns[title] = "route"
    kinds = {meaning.partition(" ")[0] for meaning in numbered.values()}
    if "machine" in kinds and ("time" in kinds or mapped.column("time")):
        mapped.entries.columns.update(numbered)
