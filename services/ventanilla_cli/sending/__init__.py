"""Sends a batch of offers or tables: guards first, then every receipt, then every verdict."""
