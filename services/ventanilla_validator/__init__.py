"""Applies the rules that need only the file. Owns no data."""
