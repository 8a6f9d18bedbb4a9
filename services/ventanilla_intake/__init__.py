"""Keeps each file, stamps it against the gate and signs its receipt."""
