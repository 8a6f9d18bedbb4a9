"""Sends offers and tables to a Ventanilla server. The names below are the public interface."""

from ventanilla.client.client import Answer, Client, Pending
from ventanilla.client.filings import FilingAnswer

__all__ = ["Answer", "Client", "FilingAnswer", "Pending"]
