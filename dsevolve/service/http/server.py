"""Putting the routes together, and listening."""

import asyncio
import gc
import logging
import os
import socket
from collections.abc import Callable, Collection
from importlib.metadata import version

import uvicorn
from fastapi import FastAPI

from dsevolve.service.http.api_docs import docs_routes, with_errors, with_examples, with_token
from dsevolve.service.http.change_routes import change_routes
from dsevolve.service.http.chart_routes import chart_routes
from dsevolve.service.http.downloads import download_routes
from dsevolve.service.http.errors import answer_errors
from dsevolve.service.http.guard import Guard, allowed_host, is_loopback
from dsevolve.service.http.insight_routes import insight_routes
from dsevolve.service.http.lanes import ShopLanes
from dsevolve.service.http.learned_routes import learned_routes
from dsevolve.service.http.mapping_routes import mapping_routes
from dsevolve.service.http.metrics import Metrics
from dsevolve.service.http.pages import describe, page_routes
from dsevolve.service.http.record_routes import record_routes
from dsevolve.service.http.remedy_routes import remedy_routes
from dsevolve.service.http.revision_routes import revision_routes
from dsevolve.service.http.status_routes import status_routes
from dsevolve.service.http.tokens import Tokens
from dsevolve.service.http.view_routes import view_routes
from dsevolve.service.http.warmup import warm_up
from dsevolve.service.messages import Message
from dsevolve.service.registry import Registry, holding
from rules_store.home import Home
from sim.errors import InputError, printable

_GRACE_SECONDS = 5
# At Python's 700, an order's jobs would be gone through several times while it is being read.
_OBJECTS_BETWEEN_COLLECTIONS = 20_000


def application(registry: Registry) -> FastAPI:
    """The routes, without the guard."""
    app = FastAPI(
        title="dsevolve",
        version=version("dsevolve"),
        docs_url=None,
        redoc_url=None,
        responses={"default": {"model": Message, "description": "Any other failure."}},
    )
    metrics, lanes = Metrics(registry), ShopLanes()
    app.include_router(change_routes(registry, lanes, metrics))
    app.include_router(revision_routes(registry, lanes))
    app.include_router(record_routes(registry, lanes))
    app.include_router(insight_routes(registry, lanes))
    app.include_router(learned_routes(registry, lanes))
    app.include_router(mapping_routes(registry, lanes))
    app.include_router(view_routes(registry, lanes))
    app.include_router(remedy_routes(registry, lanes))
    app.include_router(chart_routes(registry, lanes))
    app.include_router(download_routes(registry, lanes))
    app.include_router(status_routes(registry, metrics))
    document = with_errors(with_examples(with_token(describe(app))))
    app.openapi = lambda: document  # type: ignore[method-assign]
    app.include_router(page_routes())
    app.include_router(docs_routes())
    answer_errors(app)
    return app


def _listener(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        reason = os.strerror(number) if number > 0 else error
        raise InputError(
            f"cannot listen on {printable(host)}, port {port} ({reason}). "
            "Give another --host or --port."
        ) from None
    # Else a reply's body waits 40 ms for the acknowledgement of its head.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _is_not_about_upgrades(record: logging.LogRecord) -> bool:
    """Declining an offer of HTTP/2 is normal, and not worth two warnings for each request."""
    return not record.getMessage().startswith(("Unsupported upgrade", "No supported WebSocket"))


def serve(
    home: Home,
    host: str,
    port: int,
    *,
    tokens: Tokens,
    hosts: Collection[str],
    most_shops: int,
    most_jobs: int,
    on_ready: Callable[[str], None],
) -> None:
    """Serve until SIGINT or SIGTERM. `on_ready` is given the address."""
    exposed = not is_loopback(host)
    if exposed and not tokens.planner:
        raise InputError(
            f"other machines can reach {printable(host) or 'every address'}, so it needs a token. "
            "Set DSEVOLVE_TOKEN to a long random text."
        )
    allowed = {allowed_host(name) for name in hosts if name}
    _listener(host, port).close()  # A taken port is refused before the slow start.
    with holding(home, most_shops=most_shops, most_jobs=most_jobs) as registry:
        guard = Guard(application(registry), tokens, exposed, host.lower(), allowed)
        config = uvicorn.Config(
            guard,
            # The other parser, httptools, drops the body of a request that offers an upgrade,
            # as Java's client and `curl --http2` do.
            http="h11",
            lifespan="off",
            ws="none",
            log_level="warning",
            proxy_headers=False,
            timeout_keep_alive=75,
            timeout_graceful_shutdown=_GRACE_SECONDS,
        )
        config.load()
        logging.getLogger("uvicorn.error").addFilter(_is_not_about_upgrades)

        async def run() -> None:
            await warm_up(guard.app, registry)
            gc.collect()
            gc.freeze()  # So that no collection has to go through all that is loaded by now.
            gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
            with _listener(host, port) as listener:
                name = f"[{host}]" if ":" in host else host
                on_ready(f"http://{name}:{listener.getsockname()[1]}")
                await uvicorn.Server(config).serve([listener])

        asyncio.run(run())
