-- Events that wait for the relay. A row is deleted once its event is safely delivered.
CREATE TABLE platform.outbox (
    position bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    id text NOT NULL,
    topic text NOT NULL,
    key text NOT NULL,
    subject text NOT NULL,
    payload bytea, -- Null is a tombstone.
    revision integer,
    time timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- LZ4 shrinks an offer about tenfold, in less time than writing it whole would take. The default
-- compression would double that time, so a server that lacks LZ4 stores it as it is.
CREATE PROCEDURE platform.shared_store_quickly(relation regclass, bulk name) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('ALTER TABLE %s ALTER %I SET COMPRESSION lz4', relation, bulk);
EXCEPTION WHEN feature_not_supported THEN
    EXECUTE format('ALTER TABLE %s ALTER %I SET STORAGE EXTERNAL', relation, bulk);
END
$$;
CALL platform.shared_store_quickly('platform.outbox', 'payload');

CREATE TABLE platform.parked (
    id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
    event_id text NOT NULL,
    topic text NOT NULL,
    key text NOT NULL,
    subject text NOT NULL,
    payload bytea,
    consumer text NOT NULL,
    error text NOT NULL,
    parked_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    resolution text CHECK (resolution IN ('replayed', 'rejected'))
);
CREATE UNIQUE INDEX ON platform.parked (consumer, event_id) WHERE resolution IS NULL;

-- What the events about a subject are waiting for, if anything.
CREATE VIEW platform.shared_held_events AS
SELECT subject, false AS is_parked FROM platform.outbox
UNION ALL
SELECT subject, true FROM platform.parked WHERE resolution IS NULL;

CREATE FUNCTION platform.shared_refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION '%.% only grows: % is refused', TG_TABLE_SCHEMA, TG_TABLE_NAME, TG_OP;
END $$;

CREATE PROCEDURE platform.shared_make_append_only(target regclass) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format(
        'CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON %s
         FOR EACH STATEMENT EXECUTE FUNCTION platform.shared_refuse_change()', target);
END $$;
