"""Replies as JSON: an idea and a sum of terms, under a schema that the server enforces.

A model that is too small to keep to the rule language can still fill in a form. This term

    {"weight": -0.5, "value": "work_left", "times": "price", "over": "max_work_left",
     "shape": "sqrt(x)", "when": {"value": "slack", "is": "<", "factor": 2, "of": "pt"}}

is `-0.5 * sqrt(work_left * price / max_work_left) * (slack < 2 * pt)`.
"""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from evolution.llm.replies import NO_IDEA, tidy_idea, without_thinking
from evolution.proposer import Proposal
from sim.errors import RuleError, shown, suggestion
from sim.rules.language import parse

# So many of the longest terms still fit the rule language's limits.
MOST_TERMS = 20
DEFAULT_TERMS = 12
_LONGEST_IDEA = 120
# Given any number, a small model mostly writes 0. The search tunes the weights of its best rules.
_SIZES = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.5, 2, 3, 5, 10)
_ONE = "1"

Shape = Literal["x", "log2(x)", "log2(1 + max(0, x))", "max(0, x)", "sqrt(x)", "tanh(x)"]
_Number = Annotated[float, Field(allow_inf_nan=False)]


class _Part(BaseModel):
    """A server that does not enforce the schema may leave out what has a default here."""

    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class _Gate(_Part):
    value: str
    comparison: Literal["<", ">"] = Field(alias="is")
    factor: _Number = 1.0
    of: str = _ONE

    def text(self) -> str:
        scale = "" if self.of == _ONE else f" * {self.of}"
        return f"({self.value} {self.comparison} {self.factor:.6g}{scale})"


class _Term(_Part):
    weight: _Number
    value: str
    times: str = _ONE
    over: str = _ONE
    shape: Shape = "x"
    when: _Gate | None = None

    def names(self) -> list[str]:
        """The terminals that it reads."""
        values = [self.value, *([self.when.value] if self.when else [])]
        scales = self.times, self.over, self.when.of if self.when else _ONE
        return values + [name for name in scales if name != _ONE]

    def text(self) -> str:
        """The term without its weight."""
        x = self.value
        x += "" if self.times == _ONE else f" * {self.times}"
        x += "" if self.over == _ONE else f" / {self.over}"
        return re.sub(r"\bx\b", x, self.shape) + (f" * {self.when.text()}" if self.when else "")


class _Answer(BaseModel):
    idea: str = ""
    terms: list[_Term] = Field(min_length=1)


@dataclass(frozen=True)
class Form:
    """The form that a model fills in, for rules over some terminals."""

    terminals: Sequence[str]
    max_terms: int = DEFAULT_TERMS

    @property
    def tokens(self) -> int:
        """Enough for the longest answer, even if it is indented."""
        return 128 + 128 * self.max_terms

    def schema(self) -> dict[str, Any]:
        """The JSON schema.

        OpenAI's strict mode wants every field required and no other allowed. Some local servers
        do not follow references, so there are none.
        """
        terminal, scale = _one_of(self.terminals), _one_of([_ONE, *self.terminals])
        number = {"type": "number"}
        gate = _record({"value": terminal, "is": _one_of("<>"), "factor": number, "of": scale})
        weight = number | {"enum": [*_SIZES, *(-size for size in _SIZES)]}
        term = {"weight": weight, "value": terminal, "times": scale, "over": scale}
        term |= {"shape": _one_of(get_args(Shape)), "when": {"anyOf": [{"type": "null"}, gate]}}
        terms = {"type": "array", "items": _record(term), "minItems": 1, "maxItems": self.max_terms}
        return _record({"idea": {"type": "string", "maxLength": _LONGEST_IDEA}, "terms": terms})

    def read(self, reply: str, *, cut: bool = False) -> Proposal:
        """The rule in a reply, or a `RuleError` that can be quoted back to the model.

        Args:
            cut: the reply was broken off, which explains JSON that does not end.
        """
        answer = _answer_in(without_thinking(reply), cut)
        weights: dict[str, float] = {}
        for term in answer.terms:
            if unknown := [name for name in term.names() if name not in self.terminals]:
                raise RuleError(
                    f"{shown(unknown[0])} is not among the values that a rule can read."
                    + suggestion(unknown[0], self.terminals)
                )
            # Small models often repeat a term.
            weights[term.text()] = weights.get(term.text(), 0.0) + term.weight
        parts = [f"{'-' if w < 0 else '+'} {abs(w):.6g} * {x}" for x, w in weights.items() if w]
        if not parts:
            raise RuleError("every term's weight is 0. Give each a weight such as 1 or -0.5.")
        rule = parse(" ".join(parts).removeprefix("+ "))
        return Proposal(rule.text, tidy_idea(answer.idea) or NO_IDEA)


def _one_of(words: Collection[str]) -> dict[str, Any]:
    return {"type": "string", "enum": list(words)}


def _record(fields: dict[str, Any]) -> dict[str, Any]:
    closed = {"required": list(fields), "additionalProperties": False}
    return {"type": "object", "properties": fields, **closed}


def _answer_in(text: str, cut: bool) -> _Answer:
    """The JSON object in a reply, whatever prose or fence is around it."""
    try:
        found, _ = json.JSONDecoder(strict=False).raw_decode(text, text.index("{"))
    except (ValueError, RecursionError):
        if cut:
            raise RuleError("the reply was cut off before its rule ended.") from None
        raise RuleError("the reply is not JSON." if text else "the reply was empty.") from None
    try:
        return _Answer.model_validate(found)
    except ValidationError as failure:
        error = failure.errors()[0]
        raise RuleError(f"{shown('.'.join(map(str, error['loc'])))}: {error['msg']}.") from None
