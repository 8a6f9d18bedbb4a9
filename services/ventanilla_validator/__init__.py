"""Reads each file once, by the rules that need only the file, and stores the reading."""
