"""Listening for connections and requests, within limits of number, size and time."""
