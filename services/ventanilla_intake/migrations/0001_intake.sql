CREATE SCHEMA intake;

-- Every file and withdrawal that got a receipt, whatever its verdict.
CREATE TABLE intake.submissions (
    id uuid PRIMARY KEY,
    number bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    action text NOT NULL CHECK (action IN ('file', 'withdraw')),
    sender text NOT NULL,
    received_at timestamptz NOT NULL,
    -- The key that it names, and that day's gate at receipt. Null if the header is unreadable.
    day date,
    operator text,
    direction text CHECK (direction IN ('injection', 'withdrawal')),
    gate timestamptz,
    is_authorised boolean NOT NULL,
    profile_id integer NOT NULL,
    credentials_expire_at timestamptz NOT NULL,
    receipt text NOT NULL,
    sha256 text NOT NULL,
    content bytea NOT NULL,
    CHECK (num_nulls(day, operator, direction, gate) IN (0, 4)),
    CHECK (day IS NOT NULL OR NOT is_authorised)
);
CALL platform.shared_store_quickly('intake.submissions', 'content');
CREATE INDEX ON intake.submissions (day, operator, direction, number);
CREATE INDEX ON intake.submissions (received_at);

CREATE TABLE intake.idempotency_keys (
    sender text NOT NULL,
    key text NOT NULL,
    submission_id uuid NOT NULL REFERENCES intake.submissions,
    PRIMARY KEY (sender, key)
);

CREATE TABLE intake.extensions (
    day date NOT NULL,
    until timestamptz NOT NULL,
    PRIMARY KEY (day, until)
);

-- Once a day has its cut-off, every submission stamped before it has been committed.
CREATE TABLE intake.cutoffs (
    day date PRIMARY KEY,
    cutoff timestamptz NOT NULL
);

-- Attempts that got no receipt, counted by the hour. The sender is '' where it is unknown.
CREATE TABLE intake.refusals (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    hour timestamptz NOT NULL,
    sender text NOT NULL,
    address text NOT NULL,
    code text NOT NULL,
    message jsonb NOT NULL,
    count integer NOT NULL DEFAULT 1,
    last_at timestamptz NOT NULL DEFAULT clock_timestamp(),
    UNIQUE (sender, hour, address, code)
);

CALL platform.shared_make_append_only('intake.submissions');
CALL platform.shared_make_append_only('intake.idempotency_keys');
CALL platform.shared_make_append_only('intake.extensions');
CALL platform.shared_make_append_only('intake.cutoffs');

-- What other services may use.

CREATE VIEW intake.shared_submissions AS
SELECT id, number, action, sender, received_at, day, operator, direction, gate, is_authorised,
       is_authorised AND received_at < gate AS counts_for_day,
       profile_id, credentials_expire_at, receipt, sha256
FROM intake.submissions;

CREATE VIEW intake.shared_files AS SELECT id, content FROM intake.submissions;

CREATE VIEW intake.shared_cutoffs AS SELECT day, cutoff FROM intake.cutoffs;

CREATE VIEW intake.shared_refusals AS SELECT sender, code, message, last_at FROM intake.refusals;

CREATE FUNCTION intake.shared_gate(on_day date)
RETURNS TABLE (extended_to timestamptz, cutoff timestamptz) LANGUAGE sql STABLE AS $$
    SELECT (SELECT max(until) FROM intake.extensions WHERE day = on_day),
           (SELECT cutoff FROM intake.cutoffs WHERE day = on_day)
$$;
