-- What equipment is, and what is expected of a participant. Each value holds from its day until
-- one with a later day. Null says that it is no longer known.
CREATE TABLE registry.facts (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    subject text NOT NULL,
    fact text NOT NULL CHECK (fact IN ('direction', 'max_mw', 'node', 'host', 'standing', 'expects')),
    value text,
    from_day date NOT NULL,
    recorded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON registry.facts (subject, fact);
CREATE INDEX ON registry.facts (value) WHERE fact = 'host';
CREATE INDEX ON registry.facts (recorded_at);
CREATE INDEX ON registry.equipment_changes (recorded_at);
CALL platform.shared_make_append_only('registry.facts');

-- A seal rests on what was recorded before its cut-off, so it waits for that to be committed.
CREATE FUNCTION registry.hold_seals() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_advisory_xact_lock_shared(hashtextextended('registry', 0));
    RETURN NULL;
END $$;
CREATE TRIGGER hold_seals BEFORE INSERT ON registry.facts EXECUTE FUNCTION registry.hold_seals();
CREATE TRIGGER hold_seals BEFORE INSERT ON registry.profiles EXECUTE FUNCTION registry.hold_seals();
CREATE TRIGGER hold_seals BEFORE INSERT ON registry.equipment_changes
EXECUTE FUNCTION registry.hold_seals();

-- What other services may use.

CREATE PROCEDURE registry.shared_await_changes() LANGUAGE sql AS $$
    SELECT pg_advisory_xact_lock(hashtextextended('registry', 0))
$$;

CREATE FUNCTION registry.shared_facts(on_day date, known_at timestamptz)
RETURNS TABLE (subject text, fact text, value text) LANGUAGE sql STABLE AS $$
    SELECT * FROM (SELECT DISTINCT ON (subject, fact) subject, fact, value FROM registry.facts
                   WHERE from_day <= on_day AND recorded_at <= known_at
                   ORDER BY subject, fact, from_day DESC, id DESC) AS latest
    WHERE value IS NOT NULL
$$;

CREATE FUNCTION registry.shared_holdings(on_day date, known_at timestamptz)
RETURNS TABLE (participant text, equipment text, from_day date, id bigint) LANGUAGE sql STABLE AS $$
    SELECT participant, equipment, from_day, id
    FROM (SELECT DISTINCT ON (participant, equipment) * FROM registry.equipment_changes
          WHERE from_day <= on_day AND recorded_at <= known_at
          ORDER BY participant, equipment, id DESC) AS latest
    WHERE is_registered
$$;

-- Each piece of equipment that needs a confirmation, with the two who must agree on it.
CREATE FUNCTION registry.shared_hostings(on_day date, known_at timestamptz)
RETURNS TABLE (equipment text, owner text, host text) LANGUAGE sql STABLE AS $$
    SELECT subject, participant, value
    FROM registry.shared_facts(on_day, known_at),
         LATERAL (SELECT participant FROM registry.shared_holdings(on_day, known_at)
                  WHERE equipment = subject OFFSET 0) AS holders
    WHERE fact = 'host' AND participant <> value
$$;

-- What `read_registry` takes: the whole of a day's registry, or what it says of some codes.
CREATE FUNCTION registry.shared_as_json(on_day date, known_at timestamptz)
RETURNS text LANGUAGE sql STABLE AS $$
    SELECT json_build_object(
        'holdings', ARRAY(SELECT json_build_array(equipment, participant, from_day)
                          FROM registry.shared_holdings(on_day, known_at) ORDER BY id),
        'facts', ARRAY(SELECT json_build_array(subject, fact, value)
                       FROM registry.shared_facts(on_day, known_at) ORDER BY subject, fact))::text
$$;

CREATE FUNCTION registry.shared_as_json(on_day date, known_at timestamptz, codes text[])
RETURNS text LANGUAGE plpgsql STABLE AS $$
BEGIN
    RETURN json_build_object(
        'holdings', ARRAY(SELECT json_build_array(equipment, participant, from_day)
                          FROM registry.shared_holdings(on_day, known_at)
                          WHERE equipment = ANY(codes) ORDER BY id),
        'facts', ARRAY(SELECT json_build_array(subject, fact, value)
                       FROM registry.shared_facts(on_day, known_at) WHERE subject = ANY(codes)));
END $$;

CREATE VIEW registry.shared_changes AS
SELECT equipment AS subject, from_day, recorded_at FROM registry.equipment_changes
UNION ALL SELECT subject, from_day, recorded_at FROM registry.facts;

-- Accounts whose every credential was revoked, and that have been given no new ones.
CREATE VIEW registry.shared_revoked AS
SELECT account AS name FROM registry.credentials GROUP BY account
HAVING bool_and(coalesce(revoked_at <= clock_timestamp(), false));
