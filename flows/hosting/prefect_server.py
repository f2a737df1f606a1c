"""Prefect's server as an application for uvicorn, where writers wait and nothing calls out."""

import gc
from contextlib import AbstractAsyncContextManager

from prefect.server.api import collections
from prefect.server.api.server import create_app
from prefect.server.database.configurations import AioSqliteConfiguration
from prefect.server.database.dependencies import set_database_config
from prefect.settings import get_current_settings
from sqlalchemy.ext.asyncio import AsyncSession, AsyncSessionTransaction


class WaitingWriters(AioSqliteConfiguration):
    """SQLite, where each transaction takes the write lock as it begins, and waits for it.

    Most of Prefect's transactions read and then write. If another writes in between, as each poll
    of a worker does, SQLite fails them at once, whatever its timeout. The server then answers 503,
    and the UI does not try again. Plain reads use no transaction, and so do not wait.
    """

    def begin_transaction(  # type: ignore[override]
        self, session: AsyncSession, with_for_update: bool = False
    ) -> AbstractAsyncContextManager[AsyncSessionTransaction]:
        """`BEGIN IMMEDIATE`."""
        return super().begin_transaction(session, with_for_update=True)


def application() -> object:
    """The API and the UI, under the settings in the environment."""
    connection = get_current_settings().server.database.connection_url
    assert connection
    if (url := connection.get_secret_value()).startswith("sqlite"):
        set_database_config(WaitingWriters(connection_url=url))
    # These are on GitHub. Without an address, Prefect reads the copy that it comes with.
    collections.KNOWN_VIEWS.update(dict.fromkeys(collections.KNOWN_VIEWS, ""))
    app = create_app(final=True)
    gc.freeze()  # All that has been imported lives on.
    return app
