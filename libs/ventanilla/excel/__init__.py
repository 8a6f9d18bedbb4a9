"""Excel workbooks: reading them as lines, and writing them so that text stays text."""
