"""Reading the parameters that a user gives for the provider, as `NAME=VALUE`."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from evolution.llm.failures import scrubbed
from sim.errors import InputError, shown

_SECRET = re.compile(
    r"secret|password|credential|authorization|headers$"
    r"|(^|api|access|auth|bearer|session|identity|_ad)[_-]?(key|token)(_id)?$",
    re.IGNORECASE,
)
# What a request sets itself, and the option that decides it.
_TAKEN = {
    "model": "Use --model",
    "messages": "Use --prompts",
    "response_format": "Use --structured",
    "timeout": "Use --timeout",
    **dict.fromkeys(("api_base", "base_url"), "Use --api-base"),
    **dict.fromkeys(("max_tokens", "max_completion_tokens"), "Use --max-tokens"),
    **dict.fromkeys(("n", "stream", "max_retries", "num_retries", "logger_fn"), "Leave it out"),
}


def read_parameters(given: Sequence[str]) -> dict[str, Any]:
    """The values by name. Each is JSON, or else text.

    Raises:
        InputError: one is malformed, holds a secret, or is dsevolve's to set. No value is quoted.

    Examples:
        >>> read_parameters(["top_k=20", "enable_thinking=false", "reasoning_effort=low"])
        {'top_k': 20, 'enable_thinking': False, 'reasoning_effort': 'low'}
    """
    parameters = {}
    for entry in given:
        name, _, text = (each.strip() for each in entry.partition("="))
        if not (name.isidentifier() and text):
            raise InputError("a --parameter is not NAME=VALUE. Write one like top_p=0.9.")
        if name in _TAKEN:
            raise InputError(f"--parameter {shown(name)} is set by dsevolve. {_TAKEN[name]}.")
        parameters[name] = _value(name, text)
        if scrubbed(entry) != entry or any(map(_SECRET.search, _names({name: parameters[name]}))):
            raise InputError(
                f"--parameter {shown(scrubbed(name))} may hold a secret, and would be stored with "
                "the run. Put a key in the provider's environment variable, such as OPENAI_API_KEY."
            )
    return parameters


def _value(name: str, text: str) -> Any:
    try:
        # As text, Python's False would count as true.
        return json.loads(text.lower() if text in ("True", "False") else text, parse_constant=str)
    except (ValueError, RecursionError):
        if text[0] in '{["':
            raise InputError(
                f"--parameter {shown(name)} is not valid JSON. Quote it whole, as in "
                """'chat_template_kwargs={"enable_thinking": false}'."""
            ) from None
        return text


def _names(value: object) -> Iterator[str]:
    """The names of the fields in a JSON value, at any depth."""
    if isinstance(value, dict):
        yield from value
        value = list(value.values())
    if isinstance(value, list):
        for each in value:
            yield from _names(each)
