"""Finds where accepted tables disagree with one another."""
