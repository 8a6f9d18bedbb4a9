"""Wires the services into processes, and runs, backs up and deploys an installation."""
