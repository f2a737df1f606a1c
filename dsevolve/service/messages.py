"""What the service tells a client: a sentence, and beside it a code and its values.

A program, such as the desk, goes by the code and words it as it likes. The sentences are in
`messages.yaml`.
"""

from pathlib import Path
from string import Formatter
from typing import Any, Self

import yaml
from pydantic import BaseModel, Field, model_validator

from sim.errors import DsevolveError, printable, shown
from sim.model.links import named

SENTENCES: dict[str, str] = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_bytes())


class Message(BaseModel):
    """An error or a note."""

    detail: str = Field(description="For people. Its wording may change.")
    code: str = Field(description="For programs. It names the cause.")
    values: dict[str, Any] = Field(description="What the sentence is about, such as a `job`.")

    @classmethod
    def of(cls, said: str | DsevolveError) -> Self:
        """That of an error, a `Sentence`, or a note that has no code of its own."""
        if not isinstance(said, Sentence | DsevolveError):
            return cls(detail=said, code="note", values={})
        values = {
            name: cls.of(value).model_dump() if _is_a_cause(value) else value
            for name, value in said.values.items()
        }
        return cls(detail=printable(said), code=said.code, values=values)


class Sentence(str):
    """The sentence for a code, which remembers the code and the values."""

    code: str
    values: dict[str, Any]

    @classmethod
    def of(cls, code: str, /, **values: Any) -> Self:
        """As in `Sentence.of("machine_busy", machine="mill", job="0071")`."""
        sentence = cls(_Wording().format(SENTENCES[code], **values))
        sentence.code, sentence.values = code, values
        return sentence


def _is_a_cause(value: object) -> bool:
    return isinstance(value, Sentence | DsevolveError)


class _Wording(Formatter):
    """Names are quoted and times are short. `:s` keeps text bare, and `:hint` offers a name."""

    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec == "hint":
            return f" Did you mean {shown(value)}?" if value else ""
        if format_spec or isinstance(value, int) or _is_a_cause(value):
            return format(value, format_spec)
        if isinstance(value, float):
            return f"{value:g}"
        return named(value) if isinstance(value, list) else shown(value)


class WithNotes(BaseModel):
    """An answer that has notes."""

    notes: list[str] = Field(description="What was assumed or left unused.")
    coded_notes: list[Message] = Field(
        default_factory=list, description="The same, each with its code and values."
    )

    @model_validator(mode="before")
    @classmethod
    def _with_codes(cls, data: dict[str, Any]) -> dict[str, Any]:
        return {"coded_notes": list(map(Message.of, data["notes"]))} | data
