"""How findings, days, forms and prices look on a terminal."""
