"""What every reader shares: text, archives, dates, spelling and separated values."""
