"""Why a well-formed request is not granted. A refused request has changed nothing."""

from sim.errors import DsevolveError


class Refusal(DsevolveError):
    """The request conflicts with the state of the shop, or for a subclass, as that says."""


class Invalid(Refusal):
    """It names something that the shop does not have, or could never be granted."""


class NotFound(Refusal):
    """There is no such shop."""


class TooLarge(Refusal):
    """It is past a limit of size."""
