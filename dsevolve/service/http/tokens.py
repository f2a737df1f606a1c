"""The planner's token, which allows everything, and the floor's, which only reads and reports."""

import hmac
import re
from dataclasses import dataclass
from typing import Literal

from starlette.requests import Request

from dsevolve.service.refusals import Forbidden, Unauthorised
from sim.errors import InputError

SHORTEST_TOKEN = 8
Role = Literal["planner", "floor"]
# Where the guard leaves the role, in a request's scope.
ROLE_KEY = "dsevolve.role"


@dataclass(frozen=True)
class Tokens:
    """Without a planner's token, every client is a planner."""

    planner: str | None = None
    floor: str | None = None

    def __post_init__(self) -> None:
        for name, token in ("the token", self.planner), ("the floor's token", self.floor):
            if token and not re.fullmatch(f"[!-~]{{{SHORTEST_TOKEN},}}", token):
                raise InputError(
                    f"{name} must be {SHORTEST_TOKEN} or more ASCII characters, without spaces."
                )
        if self.floor and self.planner in (None, "", self.floor):
            raise InputError(
                "the floor's token holds nobody back unless planners have another. Set "
                "DSEVOLVE_TOKEN to a different long random text."
            )

    def role_for(self, authorization: str, method: str, path: str) -> Role:
        """Whose request it is, if that role may make it. The floor's events are judged later."""
        scheme, _, given = authorization.partition(" ")

        def is_given(token: str | None) -> bool:
            same = token and hmac.compare_digest(given.encode(), token.encode())
            return bool(same) and scheme.lower() == "bearer"

        if not self.planner or is_given(self.planner):
            return "planner"
        if not is_given(self.floor):
            raise Unauthorised("no_token")
        if method == "GET" or (method == "POST" and re.fullmatch("/shops/[^/]+/events", path)):
            return "floor"
        raise Forbidden("floor_only")


def is_floor(request: Request) -> bool:
    """Whether a request came with the floor's token."""
    return request.scope.get(ROLE_KEY) == "floor"
