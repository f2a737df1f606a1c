"""Names that are read as different, but may be meant as the same."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import combinations, islice

from sim.errors import shown
from sim.model.scenario import Scenario

_MOST_NOTES = 10
# Slips are looked for among this many names, and a name is set against this many near ones.
_MOST_NAMES, _MOST_NEIGHBOURS = 5_000, 30
_LONGEST_COMPARED = 40


def lookalikes_in(scenario: Scenario) -> list[str]:
    """Notes on the machines and families of a scenario that look alike."""
    families = {each.family for job in scenario.jobs for each in job.operations}
    for machine in scenario.machines:
        table = machine.changeover if isinstance(machine.changeover, dict) else {}
        families.update([machine.family], table, *table.values())
    return [
        *_notes("machines", [machine.id for machine in scenario.machines]),
        *_notes("families", list(filter(None, families))),
    ]


def lookalikes(names: Collection[str]) -> list[list[str]]:
    """Groups of names that differ only in how they are written, or by a typing mistake."""
    groups = defaultdict(list)
    for name in names:
        groups[_skeleton(name)].append(name)
    found = sorted(sorted(group) for group in groups.values() if len(group) > 1)
    if len(groups) <= _MOST_NAMES:
        found += islice(_slips(sorted(min(group) for group in groups.values())), _MOST_NOTES + 1)
    return found


def _notes(kind: str, names: Collection[str]) -> list[str]:
    found = lookalikes(names)
    notes = [
        f"{', '.join(map(shown, group[:8]))} are read as different {kind}, though they look "
        "alike. If they are one, spell them the same."
        for group in found[:_MOST_NOTES]
    ]
    return notes + [f"more {kind} look alike."] * (len(found) > _MOST_NOTES)


def _is_a_slip(one: str, other: str) -> bool:
    """Whether two words differ by one letter that is added, changed or swapped with the next.

    Words that differ in a digit are meant to.
    """
    start = _shared(one, other)
    end = _shared(one[start:][::-1], other[start:][::-1])
    old, new = one[start : len(one) - end], other[start : len(other) - end]
    if len(old) == 2 and old == new[::-1]:
        return old.isalpha() and len(one) > 2
    if len(old) > 1 or len(new) > 1 or not (old + new).isalpha():
        return False
    # Another first letter makes another word, as with "milling" and "filling".
    return max(len(one), len(other)) > 3 and not (old and new and not start)


def _shared(one: str, other: str) -> int:
    """How many characters two texts start with alike."""
    differing = (i for i, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))


def _skeleton(name: str) -> str:
    """A name without its case, accents, spaces, punctuation and leading zeros."""
    text = unicodedata.normalize("NFKD", name).casefold().removesuffix(".0")
    unaccented = "".join(each for each in text if not unicodedata.combining(each))
    return " ".join(
        part.lstrip("0") if part.isdigit() else re.sub(r"[\W_]", "", part)
        for part in re.split(r"(\d+)", unaccented)
    )


def _slips(names: list[str]) -> Iterator[list[str]]:
    """Two names that differ by a slip become the same when each loses a letter, or one does."""
    neighbours = defaultdict(list)
    for name in names:
        text = name.casefold()
        if len(text) <= _LONGEST_COMPARED:
            for shorter in sorted({text, *(text[:i] + text[i + 1 :] for i in range(len(text)))}):
                neighbours[shorter].append(name)
    seen = set()
    for group in neighbours.values():
        for pair in combinations(group, 2) if len(group) <= _MOST_NEIGHBOURS else ():
            if pair not in seen and _differ_by_a_slip(*pair):
                seen.add(pair)
                yield list(pair)


def _differ_by_a_slip(one: str, other: str) -> bool:
    words = [re.findall(r"[^\W\d_]+|\d+", name) for name in (one, other)]
    pairs = [(a, b) for a, b in zip(*words, strict=False) if a.casefold() != b.casefold()]
    if len(words[0]) != len(words[1]) or len(pairs) != 1:
        return False
    ((first, second),) = pairs
    numbered_by_letter = first[:-1] == second[:-1] and (first[-1] + second[-1]).isupper()
    return not numbered_by_letter and _is_a_slip(first.casefold(), second.casefold())
