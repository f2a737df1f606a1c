"""Why a well-formed request is not granted. A refused request has changed nothing."""

from typing import Any

from dsevolve.service.messages import Sentence
from sim.errors import DsevolveError


class Refusal(DsevolveError):
    """The request conflicts with the state of the shop, or for a subclass, as that says.

    It is made from a code of `messages.yaml` and the values of that sentence.
    """

    def __init__(self, code: str, /, **values: Any) -> None:
        super().__init__(Sentence.of(code, **values), code, **values)


class Invalid(Refusal, ValueError):
    """It names something that the shop does not have, or could never be granted."""


class NotFound(Refusal):
    """There is no such shop."""


class TooLarge(Refusal):
    """It is past a limit of size."""


class Unauthorised(Refusal):
    """The token is missing or wrong."""


class Forbidden(Refusal):
    """It is not for the floor, or it comes from another site or is addressed to one."""
