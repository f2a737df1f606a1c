"""The HTTP status of each kind of error."""

from dsevolve.service.refusals import Invalid, NotFound, Refusal, TooLarge
from sim.errors import StoreError


class Unauthorised(Refusal):
    """The token is missing or wrong."""


class Forbidden(Refusal):
    """The request comes from, or is addressed to, another site."""


_STATUSES: dict[type[Exception], int] = {
    Unauthorised: 401,
    Forbidden: 403,
    NotFound: 404,
    Refusal: 409,
    TooLarge: 413,
    Invalid: 422,
    StoreError: 503,
}


def status_of(error: Exception) -> int:
    """The status listed for an error's nearest class. An unlisted error counts as bad input."""
    return next((_STATUSES[kind] for kind in type(error).__mro__ if kind in _STATUSES), 422)
