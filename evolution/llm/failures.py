"""Why a call failed, read from its status and from the words that providers use."""

import os
import re
from collections.abc import Collection
from enum import Enum, auto
from http import HTTPStatus
from typing import NamedTuple

from sim.errors import printable

_SECRET_NAME = re.compile("KEY|TOKEN|SECRET|PASSWORD|CREDENTIAL", re.IGNORECASE)
_LONGEST_QUOTE = 400


class Fault(Enum):
    """What is to blame for a failure."""

    CONTENT = auto()  # Of this prompt, or of the reply to it.
    PROMPT_LENGTH = auto()
    TEMPERATURE = auto()
    LIMIT_NAME = auto()  # The model takes `max_completion_tokens`, and not `max_tokens`.
    LIMIT = auto()
    THINKING = auto()  # The model thinks only in a streamed reply.
    SCHEMA = auto()
    KEY = auto()
    CREDIT = auto()
    QUOTA = auto()  # The day's calls are used up, or the account has none for this model.
    ALLOWANCE = auto()  # One request is more than the account may use in a minute.
    MEMORY = auto()
    REQUEST = auto()  # Anything else that the server will refuse again.
    PASSING = auto()  # Worth another attempt.


# What to tell the user about a fault that stops the search.
CURES = {
    Fault.LIMIT: "the limit on a reply's tokens was refused. Lower --max-tokens, or leave it out",
    Fault.THINKING: "the model thinks only in streamed replies. Give --parameter "
    "enable_thinking=false, or use another model",
    Fault.SCHEMA: "the server refuses a JSON schema for its replies. Leave out --structured, or "
    "use a model and server that take a response_format of type json_schema",
    Fault.KEY: "the key is missing or was refused. Set the provider's key variable",
    Fault.CREDIT: "the account is out of credit. Add some, and run the command again",
    Fault.QUOTA: "the account's quota for this model is used up for today, or is 0. Run the "
    "command again tomorrow, raise the quota, or use another model",
    Fault.ALLOWANCE: "one request, with the room for its reply, is more tokens than the account "
    "may use in a minute. Give a lower --max-tokens, or raise the account's limit",
    Fault.MEMORY: "the server has too little memory for the model. Use a smaller model or context",
    Fault.REQUEST: "the request was rejected. Check --model and --api-base",
}

FILTERED = "content filter"
_CONTENT = (
    r"content.?(filter|policy|moderation|management|exists risk)|data.?inspection.?failed"
    r"|(inappropriate|sensitive) content|safety system|usage policy|was flagged"
)
_PROMPT_LENGTH = r"context.?(length|window|size)|range of input length|prompt is too long"
_SCHEMA = r"response_format|json.?schema|\bschema\b|grammar|structured output"
_LIMIT = r"max_(completion_|new_|output_)?tokens|in the completion"
_THINKING = r"enable.thinking.*stream"
_CREDIT = (
    r"arrearage|in good standing|credit balance|insufficient balance|billing.hard.limit"
    r"|spending limit"
)
# DashScope gives OpenAI's code for an empty account to its limit of tokens a minute.
_OUT_OF_QUOTA, _DASHSCOPE = r"insufficient_quota", r"dashscope|aliyun|alibabacloud|allocated quota"
_QUOTA = r"quotaId\W+\w*PerDay|\blimit: 0(?![\d.])|free-models-per-day"
_ALLOWANCE = r"request too large.*tokens per"
_MEMORY = r"requires more system memory"
# litellm reports a key that is not set as a 500, though no server was asked.
_NO_KEY = r"missing [\w ]*(credentials|api.key)|api_key client option"
PARAMETERS = ("temperature", "max_tokens", "response_format")


class Failure(NamedTuple):
    """A fault, and the start of what the server said, without any secret."""

    fault: Fault
    said: str


def diagnose(status: int | None, said: str, sent: Collection[str] = PARAMETERS) -> Failure:
    """Name the fault in an error.

    Args:
        status: the HTTP status, or None for an error that has none, as some in batch files do.
        said: the whole text of the error.
        sent: the request's optional parameters. No other can be blamed.
    """
    quote = printable(" ".join(scrubbed(said).split())[:_LONGEST_QUOTE])
    return Failure(_fault(status, said, sent), quote)


def _fault(status: int | None, said: str, sent: Collection[str]) -> Fault:
    def says(pattern: str) -> bool:
        return bool(re.search(pattern, said, re.IGNORECASE))

    # These last, though they come with the status of a failure that passes.
    lasting = {
        Fault.CREDIT: says(_CREDIT) or (says(_OUT_OF_QUOTA) and not says(_DASHSCOPE)),
        Fault.QUOTA: says(_QUOTA),
        Fault.ALLOWANCE: says(_ALLOWANCE),
        Fault.MEMORY: says(_MEMORY),
    }
    if found := next((fault for fault, seen in lasting.items() if seen), None):
        return found
    if status in (408, 409, 429):  # Rate limits are by key, so their text often mentions one.
        return Fault.PASSING
    if status is not None and status >= 500 and status != HTTPStatus.NOT_IMPLEMENTED:
        if says(_NO_KEY):
            return Fault.KEY
        # Local servers fail in this way on a schema that they cannot compile.
        return Fault.SCHEMA if "response_format" in sent and says(_SCHEMA) else Fault.PASSING
    limited = "max_tokens" in sent or "max_completion_tokens" in sent
    signs = {
        Fault.CONTENT: status != 401 and says(_CONTENT),
        Fault.CREDIT: status == 402,
        Fault.KEY: status in (401, 403) or says("api.key|credentials"),
        Fault.THINKING: says(_THINKING),
        Fault.TEMPERATURE: "temperature" in sent and says("temperature"),
        Fault.LIMIT_NAME: "max_tokens" in sent and says(r"use \W*max_completion_tokens"),
        Fault.LIMIT: limited and says(_LIMIT),
        Fault.PROMPT_LENGTH: status == 413 or says(_PROMPT_LENGTH),
        Fault.SCHEMA: "response_format" in sent and says(_SCHEMA),
    }
    otherwise = Fault.PASSING if status is None else Fault.REQUEST
    return next((fault for fault, seen in signs.items() if seen), otherwise)


def refuses_content(reason: str) -> bool:
    """Whether a stored refusal was for its content, which no change of set-up can mend."""
    return bool(re.search(_CONTENT, reason, re.IGNORECASE))


def scrubbed(text: str) -> str:
    """Text without any secret from the environment. Servers often echo a key that they reject."""
    for name, value in os.environ.items():
        if _SECRET_NAME.search(name) and len(value) >= 8:
            text = text.replace(value, "***")
    return text
