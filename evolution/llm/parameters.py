"""The optional parameters of a request, as far as one model takes them."""

from dataclasses import dataclass, replace
from typing import Any, Self

from evolution.llm.calls import Prompt
from evolution.llm.failures import Fault

REASONING_TOKENS = 16_384


@dataclass(frozen=True)
class Parameters:
    """What is known of a model so far. Its refusals and replies teach more.

    Attributes:
        limit_name: what it calls the limit on a reply's tokens.
        reasons: it thinks before it answers, and that counts towards the limit.
        most_tokens: the largest limit that we choose for it, or None if it refused our choice.
    """

    takes_temperature: bool = True
    limit_name: str = "max_tokens"
    reasons: bool = False
    most_tokens: int | None = REASONING_TOKENS

    def of(self, prompt: Prompt) -> dict[str, Any]:
        """A prompt's parameters, under the names of OpenAI's chat API."""
        chosen: dict[str, Any] = {}
        if self.takes_temperature:
            chosen["temperature"] = prompt.temperature
        if limit := self.limit(prompt):
            chosen[self.limit_name] = limit
        if prompt.schema:
            form = {"name": "rule", "strict": True, "schema": prompt.schema}
            chosen["response_format"] = {"type": "json_schema", "json_schema": form}
        return chosen

    def limit(self, prompt: Prompt) -> int | None:
        """The most tokens for the reply. The user's own limit is never changed."""
        if prompt.max_tokens or self.most_tokens is None:
            return prompt.max_tokens
        return self.most_tokens if self.reasons else min(prompt.answer_tokens, self.most_tokens)

    def after(self, fault: Fault) -> Self:
        """The parameters that avoid a fault, or the same ones if none do."""
        match fault:
            case Fault.TEMPERATURE:
                return replace(self, takes_temperature=False)
            case Fault.LIMIT_NAME:
                return replace(self, limit_name="max_completion_tokens")
            case Fault.LIMIT:  # The server's own limit is then lower than ours.
                return replace(self, most_tokens=None)
        return self
