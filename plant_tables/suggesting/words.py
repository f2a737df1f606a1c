"""What each word means in a column of statuses, of priorities, of units, or of yes and no."""

import re

from plant_tables.mapping.interview import Interview, require_choice
from plant_tables.mapping.mapped import Mapped
from plant_tables.mapping.measures import measure_of_cell, plain
from plant_tables.mapping.presets import Preset, presets
from plant_tables.mapping.questions import Question
from plant_tables.mapping.vocabulary import BLANKS, LIKELY_WORDS, WORD_LABELS, WORDS
from plant_tables.reading.priorities import RANK
from plant_tables.sheets.sheet import is_faulty
from sim.errors import nearest, shown

_MOST_UNKNOWN_WORDS = 30
_USUAL = {"status": "open", "priority": "normal", "yes": "no", "unit": "minutes"}


def settle_words(mapped: Mapped, preset: Preset | None, interview: Interview) -> None:
    """Enter the meaning of each word of a table."""
    for title, meaning in mapped.meanings.items():
        described, column = mapped.described(meaning), mapped.table.columns[title]
        if not described or (holds := described.holds) not in WORD_LABELS:
            continue
        entries, choices, asked = mapped.entries.words.setdefault(title, {}), WORD_LABELS[holds], 0
        words = WORDS.get(holds, {})
        has_words = any(plain(cell) in words for cell in column.distinct)
        is_ranked = holds == "priority" and not has_words
        for cell in (str(cell) for cell in column.distinct if not is_faulty(cell)):
            id, word = mapped.id_of(title, cell), plain(cell)
            known = (preset.meaning_of(holds, cell) if preset else None) or words.get(word)
            if given := interview.known(id, entries, cell):
                require_choice(id, given, choices)
            elif holds == "unit" and (word in BLANKS or measure_of_cell(cell)):
                continue
            elif known or word in BLANKS:
                entries[cell] = known or _USUAL[holds]
            elif not (is_ranked and RANK.fullmatch(word)):
                place = mapped.table.place(column.cells.index(cell), title)
                if (asked := asked + 1) > _MOST_UNKNOWN_WORDS:
                    raise place.error(
                        f"it has over {_MOST_UNKNOWN_WORDS} words that are not known, so it is "
                        f"hardly {described.label}. Rename the column, or say what it holds."
                    )
                likely = _likely(word, holds)
                question = Question(
                    id=id,
                    place=str(place),
                    text=f"What does {shown(cell)} mean?",
                    choices=choices,
                    suggestion=likely,
                    effect=f"This row would be {choices[likely]}.",
                )
                interview.ask(question, entries, cell)


def _likely(word: str, holds: str) -> str:
    """Its meaning in some system, or that of a known word that it begins with or is a slip for."""
    known, first = WORDS.get(holds, {}) | LIKELY_WORDS.get(holds, {}), re.split(r"\W", word)[0]
    near = nearest(word, (each for each in known if abs(len(each) - len(word)) < 2 < len(each)))
    of_a_system = next(filter(None, (each.meaning_of(holds, word) for each in presets())), None)
    return (
        known.get(word) or of_a_system or known.get(first) or known.get(near or "") or _USUAL[holds]
    )
