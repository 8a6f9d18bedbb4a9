"""Fetches, starts and watches a private PostgreSQL and, if asked, Kafka."""
