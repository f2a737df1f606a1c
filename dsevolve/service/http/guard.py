"""Access control: who may reach the routes, and how large a request may be."""

import socket
from collections.abc import Collection
from dataclasses import dataclass
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from dsevolve.service.http.errors import error_response
from dsevolve.service.http.tokens import ROLE_KEY, Tokens
from dsevolve.service.refusals import Forbidden, Refusal, TooLarge
from sim.errors import InputError, shown

MAX_SHOP_BYTES = 32 * 2**20
MAX_EVENT_BYTES = 4 * 2**20
# They hold nothing of any shop, and the page must load before it can ask for the token.
OPEN_PATHS = ("/", "/health", "/docs", "/openapi.json")
_HEADERS = [
    (b"content-security-policy", b"default-src 'self'; img-src data:; frame-ancestors 'none'"),
    (b"x-content-type-options", b"nosniff"),
    (b"cache-control", b"no-store"),
]


def is_loopback(host: str) -> bool:
    """Whether only this machine can reach an address."""
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def allowed_host(text: str) -> str:
    """A value of --allow-host as `Guard` holds it. It may be pasted as an address."""
    host = text.strip().lower().removeprefix("https://").removeprefix("http://").partition("/")[0]
    if not host or "*" in host:
        raise InputError(
            f"--allow-host {shown(text)} is not a name. Write one such as plant.example or "
            "plant.example:8443, and repeat the option for more."
        )
    return host


def _name_in(host: str) -> str:
    """The name without its port. Empty if it is malformed."""
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""


@dataclass
class Guard:
    """Middleware in front of every route.

    Attributes:
        exposed: whether the service listens beyond this machine.
        address: the name or address that it listens on.
        hosts: other names by which it is reached, in lower case, each with or without a port.
    """

    app: ASGIApp
    tokens: Tokens
    exposed: bool
    address: str
    hosts: Collection[str]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Pass a request on, or refuse it."""
        is_file = scope["method"] == "PUT" or scope["path"].endswith(("/revision", "/preview"))
        limit = MAX_SHOP_BYTES if is_file else MAX_EVENT_BYTES
        too_large = TooLarge("body_too_large", mebibytes=limit // 2**20)
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > limit:
                raise too_large
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = [*message["headers"], *_HEADERS]
            await send(message)

        # A monitor's HEAD is answered as a GET. The server leaves the body out.
        method = "GET" if scope["method"] == "HEAD" else scope["method"]
        asked, headers, path = {**scope, "method": method}, Headers(scope=scope), scope["path"]
        try:
            self._require_own_site(headers)
            if path not in OPEN_PATHS and not path.startswith("/static/"):
                authorization = headers.get("authorization", "")
                asked[ROLE_KEY] = self.tokens.role_for(authorization, method, path)
            if int(headers.get("content-length", 0)) > limit:
                raise too_large
        except Refusal as refusal:
            return await error_response(refusal)(scope, receive, with_headers)
        return await self.app(asked, counted, with_headers)

    def _require_own_site(self, headers: Headers) -> None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if not self._is_ours(host):
            raise Forbidden("foreign_host", host=host)
        if origin is not None and origin.lower() not in self._own_origins(host):
            raise Forbidden("foreign_origin", origin=origin)

    def _own_origins(self, host: str) -> set[str]:
        """A proxy may change the Host, so the address of one with TLS is taken from `hosts`."""
        behind_proxies = {f"https://{name.removesuffix(':443')}" for name in self.hosts}
        return {f"http://{host}", f"https://{host}", *behind_proxies}

    def _is_ours(self, host: str) -> bool:
        """Another site's name can be made to point here, but a bare address cannot be its name."""
        try:
            name = _name_in(host)
            names = {self.address, *self.hosts, *map(_name_in, self.hosts)} - {""}
            if is_loopback(name) or name in names:
                return True
            return self.exposed and (name == socket.gethostname().lower() or bool(ip_address(name)))
        except ValueError:
            return False
