"""The optional parameters of a request, as far as one model takes them."""

import re
from dataclasses import dataclass, replace
from typing import Any, Self

from evolution.llm.calls import Prompt
from evolution.llm.client import load_litellm
from evolution.llm.failures import Fault

REASONING_TOKENS = 16_384
# These think by default, which DashScope allows only in a streamed reply.
_OPEN_QWEN3 = re.compile(r"dashscope/qwen3-[\d.]+b(-a\d+b)?")


@dataclass(frozen=True)
class Parameters:
    """What is known of a model so far. Its refusals and replies teach more.

    Attributes:
        limit_name: what it calls the limit on a reply's tokens.
        reasons: it thinks before it answers, and that counts towards the limit.
        most_tokens: the largest limit that we choose for it, or None if it refused our choice.
        must_not_think: it refuses a request that leaves its thinking on.
    """

    takes_temperature: bool = True
    limit_name: str = "max_tokens"
    reasons: bool = False
    most_tokens: int | None = REASONING_TOKENS
    must_not_think: bool = False

    def of(self, prompt: Prompt) -> dict[str, Any]:
        """A prompt's parameters, under the names of OpenAI's chat API. The user's own prevail."""
        chosen: dict[str, Any] = {}
        if self.takes_temperature:
            chosen["temperature"] = prompt.temperature
        if limit := self.limit(prompt):
            chosen[self.limit_name] = limit
        if prompt.schema:
            form = {"name": "rule", "strict": True, "schema": prompt.schema}
            chosen["response_format"] = {"type": "json_schema", "json_schema": form}
        if self.must_not_think:
            chosen["enable_thinking"] = False
        return chosen | dict(prompt.parameters)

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
            case Fault.THINKING:
                return replace(self, must_not_think=True)
        return self


def known_parameters(model: str) -> Parameters:
    """What a model's name and litellm's tables say that it takes. No server is asked."""
    litellm, name = load_litellm(), model.removeprefix("openai/").removeprefix("azure/")
    facts = litellm.model_cost.get(model) or litellm.model_cost.get(name) or {}
    most = min(REASONING_TOKENS, facts.get("max_output_tokens") or REASONING_TOKENS)
    known = Parameters(
        reasons=bool(facts.get("supports_reasoning")),
        most_tokens=most,
        must_not_think=bool(_OPEN_QWEN3.fullmatch(model)),
    )
    if "/" in name:
        return known
    taken = litellm.get_optional_params(
        name, custom_llm_provider="openai", temperature=0.5, max_tokens=most, drop_params=True
    )
    if "temperature" not in taken:
        known = known.after(Fault.TEMPERATURE)
    return known if "max_tokens" in taken else known.after(Fault.LIMIT_NAME)
