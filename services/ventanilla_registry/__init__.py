"""Who may file: participants, equipment, agents, users, credentials and the market profile."""
