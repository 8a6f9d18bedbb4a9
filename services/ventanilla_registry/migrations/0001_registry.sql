CREATE SCHEMA registry;

-- Everyone who can sign in. A participant's name is its code.
CREATE TABLE registry.accounts (
    name text PRIMARY KEY,
    role text NOT NULL CHECK (role IN ('participant', 'operator', 'dispatch', 'filer', 'regulator')),
    display_name text,
    company text CHECK ((company IS NOT NULL) = (role = 'filer')),
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE UNIQUE INDEX ON registry.accounts (upper(name));

CREATE TABLE registry.credentials (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    account text NOT NULL REFERENCES registry.accounts,
    token_sha256 text NOT NULL UNIQUE,
    certificate_sha256 text UNIQUE,
    issued_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    expires_at timestamptz NOT NULL,
    revoked_at timestamptz
);
CREATE INDEX ON registry.credentials (account);

-- Each change holds from a delivery day on, and is known from the instant it was recorded.
CREATE TABLE registry.equipment_changes (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    participant text NOT NULL REFERENCES registry.accounts,
    equipment text NOT NULL,
    is_registered boolean NOT NULL,
    from_day date NOT NULL,
    recorded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON registry.equipment_changes (equipment);

-- The days are delivery days, both included.
CREATE TABLE registry.delegations (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    agent text NOT NULL REFERENCES registry.accounts,
    principal text NOT NULL REFERENCES registry.accounts CHECK (principal <> agent),
    first_day date NOT NULL,
    last_day date NOT NULL CHECK (last_day >= first_day),
    ended_at timestamptz
);
CREATE INDEX ON registry.delegations (agent, principal);

CREATE TABLE registry.profiles (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    source text NOT NULL,
    loaded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE TABLE registry.signing_keys (
    key_id text PRIMARY KEY,
    public_pem text NOT NULL,
    created_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE TABLE registry.audit_log (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    at timestamptz NOT NULL DEFAULT clock_timestamp(),
    actor text NOT NULL,
    action text NOT NULL,
    subject text NOT NULL,
    reason text,
    details jsonb NOT NULL
);

CALL platform.shared_make_append_only('registry.equipment_changes');
CALL platform.shared_make_append_only('registry.profiles');
CALL platform.shared_make_append_only('registry.signing_keys');
CALL platform.shared_make_append_only('registry.audit_log');

-- What other services may use.

CREATE VIEW registry.shared_participants AS
SELECT name AS code, display_name, created_at,
       (SELECT max(least(expires_at, revoked_at)) FROM registry.credentials
        WHERE account = name) AS credentials_end_at
FROM registry.accounts
WHERE role = 'participant';

CREATE VIEW registry.shared_credentials AS
SELECT id, token_sha256, certificate_sha256, expires_at, revoked_at, name, role, company
FROM registry.credentials JOIN registry.accounts ON name = account;

CREATE VIEW registry.shared_profiles AS SELECT id, source, loaded_at FROM registry.profiles;

CREATE VIEW registry.shared_signing_keys AS
SELECT key_id, public_pem, created_at FROM registry.signing_keys;

CREATE FUNCTION registry.shared_equipment(on_day date, known_at timestamptz)
RETURNS TABLE (participant text, equipment text) LANGUAGE sql STABLE AS $$
    SELECT participant, equipment
    FROM (SELECT DISTINCT ON (participant, equipment) participant, equipment, is_registered
          FROM registry.equipment_changes
          WHERE from_day <= on_day AND recorded_at <= known_at
          ORDER BY participant, equipment, id DESC) AS latest
    WHERE is_registered
$$;

CREATE FUNCTION registry.shared_acts_for(sender text, operator text, on_day date)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT sender = operator OR EXISTS (
        SELECT FROM registry.delegations
        WHERE agent = sender AND principal = operator
          AND on_day BETWEEN first_day AND last_day AND ended_at IS NULL)
$$;

CREATE PROCEDURE registry.shared_audit(
    actor text, action text, subject text, reason text, details jsonb
) LANGUAGE sql AS $$
    INSERT INTO registry.audit_log (actor, action, subject, reason, details)
    VALUES (actor, action, subject, reason, details)
$$;
