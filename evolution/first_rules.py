"""Rules from a file, which a search starts from beside its own."""

import json
from pathlib import Path

from pydantic import BaseModel, Field, TypeAdapter, ValidationError

from evolution.drafts import Draft
from sim.errors import InputError, RuleError
from sim.formats.text import read_text
from sim.rules.language import parse

MOST_RULES = 1_000
_FORM = 'Write a list such as [{"text": "pt - work_left"}], as `dsevolve rules --json` prints.'


class _Entry(BaseModel):
    """Any other field of `dsevolve rules --json` is passed over."""

    text: str
    idea: str = Field(default="", max_length=1_000)
    model: str = Field(default="user", max_length=200)
    persona: str = Field(default="given", max_length=200)


def read_first_rules(path: Path) -> list[Draft]:
    """The rules of a JSON file. Each has a `text`, and perhaps an `idea` and a `model`."""
    try:
        listed = json.loads(read_text(path))
        if isinstance(listed, list) and len(listed) > MOST_RULES:
            raise InputError(f"{path}: {len(listed):,} rules, past the limit of {MOST_RULES:,}.")
        entries = TypeAdapter(list[_Entry]).validate_python(
            [listed] if isinstance(listed, dict) else listed
        )
    except ValidationError as error:
        place, problem = error.errors()[0]["loc"], error.errors()[0]["msg"].lower()
        where = "".join(f", rule {p + 1}" if isinstance(p, int) else f', "{p}"' for p in place)
        raise InputError(f"{path}{where}: {problem}. {_FORM}") from None
    except (json.JSONDecodeError, RecursionError):
        raise InputError(f"{path}: not valid JSON. {_FORM}") from None
    for number, entry in enumerate(entries, start=1):
        try:
            parse(entry.text)
        except RuleError as error:
            raise RuleError(f"{path}, rule {number}: {error}") from None
    return [Draft(each.text, each.idea, "seed", each.persona, (), each.model) for each in entries]
