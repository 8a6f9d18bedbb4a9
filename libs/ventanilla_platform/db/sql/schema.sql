-- name: lock_and_prepare#
SELECT pg_advisory_xact_lock(hashtextextended('migrations', 0));
CREATE SCHEMA IF NOT EXISTS platform;
CREATE TABLE IF NOT EXISTS platform.migrations (
    name text PRIMARY KEY,
    checksum text NOT NULL,
    applied_at timestamptz NOT NULL DEFAULT now()
);

-- name: applied()
SELECT name, checksum FROM platform.migrations;

-- name: record(name, checksum)!
INSERT INTO platform.migrations (name, checksum) VALUES (:name, :checksum);
