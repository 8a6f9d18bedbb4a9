"""Composes the services into processes, for `up`, `serve` and `admin`."""
