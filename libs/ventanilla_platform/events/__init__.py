"""Events: the outbox, the relay, both transports, and what is parked."""
