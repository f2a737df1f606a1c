"""How long a server asks us to wait before another attempt."""

import re
import time
from email.utils import parsedate_to_datetime

_SECONDS = {"h": 3600.0, "m": 60.0, "s": 1.0, "ms": 0.001}
_SPAN = r"(\d+(?:\.\d+)?)(ms|h|m|s)"
# Gemini has a field `retryDelay`. Others write "Please try again in 9m38.016s".
_IN_THE_BODY = re.compile(rf"(?:retryDelay\W+|(?:retry|try again) in )((?:{_SPAN})+)\b")


def asked_wait(error: Exception) -> float:
    """The seconds in an error's `Retry-After` header, or else the most that it names, or 0."""
    headers = getattr(error, "litellm_response_headers", None)
    headers = headers or getattr(getattr(error, "response", None), "headers", None) or {}
    return _in_header(str(headers.get("retry-after", ""))) or _in_body(str(error))


def _in_header(value: str) -> float:
    """It is a number or a date."""
    if re.fullmatch(r"\d+(\.\d*)?", value):
        return float(value)
    try:
        return max(0.0, parsedate_to_datetime(value).timestamp() - time.time())
    except ValueError:
        return 0.0


def _in_body(said: str) -> float:
    waits = (
        sum(float(count) * _SECONDS[unit] for count, unit in re.findall(_SPAN, found[1]))
        for found in _IN_THE_BODY.finditer(said)
    )
    return max(waits, default=0.0)
