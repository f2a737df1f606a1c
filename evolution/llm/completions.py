"""Reading a reply out of a chat completion, in the shapes that servers give it."""

import re

from evolution.llm.calls import Reply
from evolution.llm.failures import FILTERED, Failure, Fault, scrubbed
from sim.errors import printable

_FILTERED = ("content_filter", "content_filtered", "sensitive", "refusal")
_AT_THE_LIMIT = ("length", "max_tokens", "model_length")
_BROKEN_OFF = ("error", "network_error", "abort", "insufficient_system_resource")
_REASONING_TAG = re.compile(r"</?(think|thinking|reasoning)>", re.IGNORECASE)


def part(value: object, *path: str | int) -> object:
    """What lies at a path in parsed JSON, or None if nothing does."""
    for step in path:
        try:
            value = value[step]  # type: ignore[index]
        except (LookupError, TypeError):
            return None
    return value


def completion_reply(body: object, cost: float | None = None) -> Reply:
    """The reply in a chat completion, with allowance for missing parts."""
    choice = part(body, "choices", 0)
    message, tokens = part(choice, "message"), part(body, "usage", "total_tokens")
    tokens = tokens if isinstance(tokens, int) and 0 <= tokens < 2**63 else None
    # litellm turns an ending that it does not know into "stop", and keeps the server's own aside.
    endings = (
        part(choice, "finish_reason"),
        part(choice, "provider_specific_fields", "native_finish_reason"),
    )
    declined = part(message, "refusal") or part(message, "provider_specific_fields", "refusal")
    if declined or any(ending in _FILTERED for ending in endings):
        reason = printable(scrubbed(str(declined or "the reply was stopped.")))
        return Reply(f"{FILTERED}: {reason}", "refused", tokens, cost)

    content = part(message, "content")
    pieces = content if isinstance(content, list) else [content]
    thoughts = [piece for piece in pieces if part(piece, "type") in ("thinking", "reasoning")]
    texts = (p if isinstance(p, str) else part(p, "text") for p in pieces if p not in thoughts)
    text = scrubbed("".join(each for each in texts if isinstance(each, str)))
    ending = "stop"
    if any(each in _AT_THE_LIMIT for each in endings):
        ending = "length"
    elif any(each in _BROKEN_OFF for each in endings):
        ending = "error"
    signs_of_reasoning = (
        thoughts,
        part(message, "reasoning_content"),
        part(body, "usage", "completion_tokens_details", "reasoning_tokens"),
        _REASONING_TAG.search(text),
        ending == "length" and not text.strip(),
    )
    return Reply(text, ending, tokens, cost, reasoned=any(signs_of_reasoning))


def refusal(failure: Failure) -> Reply | None:
    """The reply that stands for a failure that is one prompt's alone. None for any other."""
    if failure.fault is Fault.CONTENT:
        return Reply(f"{FILTERED}: {failure.said}", "refused")
    return Reply(failure.said, "refused") if failure.fault is Fault.PROMPT_LENGTH else None
