"""Typed reads of what each service publishes to the others: its `shared_*` views and functions."""
