"""A private PostgreSQL on loopback, with its data in the home."""

from ventanilla_server.local.postgres.server import start_postgres

__all__ = ["start_postgres"]
