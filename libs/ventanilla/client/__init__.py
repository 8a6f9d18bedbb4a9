"""Sends offers to a Ventanilla server. The names below are the public interface."""

from ventanilla.client.client import Answer, Client, Pending

__all__ = ["Answer", "Client", "Pending"]
