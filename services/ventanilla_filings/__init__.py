"""Peru's forms: takes filings, decides them, and keeps their rows and constancias."""
