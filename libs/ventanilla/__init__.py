"""Read, check, write and submit regulated files. See docs/python.md."""
