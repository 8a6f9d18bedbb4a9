"""A pool of PostgreSQL connections that tells an outage from any other failure."""

import asyncio
import json
from collections.abc import AsyncIterator
from contextlib import AbstractAsyncContextManager, asynccontextmanager, nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import aiosql.adapters.asyncpg
import asyncpg
from asyncpg import exceptions as pg

from ventanilla.errors import Problem, VentanillaError
from ventanilla_platform.db.watchdog import WRITE_NOTHING, NoAnswer, Use, Watchdog

if TYPE_CHECKING:
    from asyncpg.pool import PoolConnectionProxy

Connection: TypeAlias = "asyncpg.Connection[Any] | PoolConnectionProxy[Any]"
Row: TypeAlias = asyncpg.Record

UNAVAILABLE = Problem(
    "unavailable",
    es="La base de datos no está disponible ({cause}). Inténtelo de nuevo en unos segundos.",
    en="The database is not available ({cause}). Try again in a few seconds.",
    status=503,
    retry=True,
)

# aiosql calls `dir` on the connection at each query, in case it is a pool: 5% of a busy server.
vars(aiosql.adapters.asyncpg)["MaybeAcquire"] = nullcontext

# Under the 10 s within which a sender is told to retry.
PATIENCE_S = 8
_SESSION = {
    "application_name": "ventanilla",
    "default_transaction_isolation": "read committed",
    "timezone": "UTC",
    "datestyle": "ISO",
    # Waiting for a lock gives up first, since that is an outage and a slow statement is a fault.
    "lock_timeout": "55s",
    "statement_timeout": "60s",
    "idle_in_transaction_session_timeout": "60s",
    # Or the session of a machine that has vanished keeps its locks for over two hours.
    "tcp_keepalives_idle": "15",
    "tcp_keepalives_interval": "5",
    "tcp_keepalives_count": "3",
}
# A server may be set, now or at a later reload, to confirm a commit before it is on its own disk
# and its standby's. A session's own setting outranks that. The only stricter one is kept.
_COMMIT_DURABLY = """
SELECT set_config('synchronous_commit', CASE level WHEN 'remote_apply' THEN level ELSE 'on' END,
                  false)
FROM current_setting('synchronous_commit') AS level
"""
_PASSING_TROUBLE = (
    TimeoutError,
    pg.PostgresConnectionError,
    pg.PostgresIOError,
    pg.InsufficientResourcesError,
    pg.TransactionRollbackError,
    pg.LockNotAvailableError,
)


class Unavailable(VentanillaError):
    """The database could not do the work, through no fault of the work. Wait, and try again."""

    def __init__(self, cause: BaseException) -> None:
        super().__init__(UNAVAILABLE, cause=type(cause).__name__)


class Database:
    def __init__(self, url: str, pool: "asyncpg.Pool[Any]", watchdog: Watchdog) -> None:
        self._url, self._pool, self._watchdog = url, pool, watchdog

    @classmethod
    @asynccontextmanager
    async def open(
        cls, url: str, size: int, patience_s: float | None = None
    ) -> AsyncIterator["Database"]:
        pool = await asyncpg.create_pool(
            url, min_size=0, max_size=size, init=_set_up, reset=_keep, **_connect_options()
        )
        watchdog = Watchdog(partial(_connect, url), patience_s)
        watching = asyncio.create_task(watchdog.run())
        try:
            yield cls(url, pool, watchdog)
        finally:
            watching.cancel()
            pool.terminate()

    def reserve(self, size: int) -> AbstractAsyncContextManager["Database"]:
        """Another pool on the same database, for short work that must never wait for this one's."""
        return Database.open(self._url, size, PATIENCE_S)

    @asynccontextmanager
    async def connection(self) -> AsyncIterator[Connection]:
        """Lends a connection of the pool. An outage raises `Unavailable`.

        Never ask for a second one while you hold it: a busy pool would wait on itself.
        """
        if isinstance(self._watchdog.trouble, NoAnswer):
            raise Unavailable(self._watchdog.trouble)
        with self._watchdog.watching() as use:
            try:
                connection = await self._pool.acquire(timeout=PATIENCE_S)
            except Exception as error:
                raise Unavailable(error) from error
            try:
                async with _telling_outages(connection, use):
                    yield connection
            finally:
                try:
                    await self._pool.release(connection, timeout=PATIENCE_S)
                except Exception as error:
                    raise Unavailable(error) from error

    @asynccontextmanager
    async def transaction(self, on: "Connection | None" = None) -> AsyncIterator[Connection]:
        """A transaction, on a pooled connection or `on` a session. It ends once it is durable."""
        async with nullcontext(on) if on else self.connection() as connection:
            if self._watchdog.trouble:
                raise Unavailable(self._watchdog.trouble)
            with self._watchdog.watching() as use:
                async with _telling_outages(connection, use), connection.transaction():
                    yield connection
                    use.is_committing = True

    @asynccontextmanager
    async def session(self) -> AsyncIterator[Connection]:
        """A connection outside the pool, for a lock or a listener that lasts as long as it does."""
        try:
            connection = await _connect(self._url)
        except Exception as error:
            raise Unavailable(error) from error
        try:
            async with _telling_outages(connection, Use()):
                yield connection
        finally:
            connection.terminate()


async def make_reads_durable(connection: Connection) -> None:
    """Makes a transaction that only reads wait, as a write does, until what it read is safe.

    A commit that was waiting for its standby shows once the primary restarts, though no standby
    has it.
    """
    await connection.execute(WRITE_NOTHING)


def load_queries(module_file: str, name: str) -> Any:
    """The named queries in `sql/NAME.sql`, beside the calling module."""
    return aiosql.from_path(
        Path(module_file).with_name("sql") / f"{name}.sql", "asyncpg", encoding="utf-8"
    )


async def all_of(rows: AsyncIterator[Row]) -> list[Row]:
    return [row async for row in rows]


@asynccontextmanager
async def _telling_outages(connection: Connection, use: Use) -> AsyncIterator[None]:
    use.close = connection.terminate
    try:
        yield
    except VentanillaError:
        raise
    except pg.ReadOnlySQLTransactionError as error:
        # After a failover it leads to the old primary, where a new connection would not.
        connection.terminate()
        raise Unavailable(error) from error
    except Exception as error:
        if isinstance(error, _PASSING_TROUBLE) or _is_broken(connection, error):
            raise Unavailable(use.cut_by or error) from error
        raise


def _is_broken(connection: Connection, error: Exception) -> bool:
    if getattr(error, "severity_en", None) in ("FATAL", "PANIC"):
        return True
    if isinstance(error, ConnectionError | pg.InternalClientError):
        return True
    try:
        return connection.is_closed()
    except pg.InterfaceError:  # The pool has already taken a dead connection back.
        return True


def _connect_options() -> dict[str, Any]:
    return {"timeout": PATIENCE_S, "command_timeout": 70, "server_settings": _SESSION}


async def _connect(url: str) -> "asyncpg.Connection[Any]":
    connection: asyncpg.Connection[Any] = await asyncpg.connect(url, **_connect_options())
    try:
        await _set_up(connection)
    except BaseException:
        connection.terminate()
        raise
    return connection


async def _set_up(connection: Connection) -> None:
    await connection.set_type_codec(
        "jsonb", schema="pg_catalog", encoder=json.dumps, decoder=json.loads
    )
    await connection.execute(_COMMIT_DURABLY)


async def _keep(connection: Connection) -> None:
    """Does not reset a returned connection: none holds session state, so it would waste a trip."""
