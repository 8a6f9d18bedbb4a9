-- A job is ready once its receipt commits. A parked one is told by its row in platform.parked.
ALTER TABLE filings.jobs DROP COLUMN is_ready;
