"""PNG prices, and what follows from the filings: balances and discrepancies."""
