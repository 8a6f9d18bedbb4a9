"""What every service stands on: database, events, settings and telemetry. No market rule."""
