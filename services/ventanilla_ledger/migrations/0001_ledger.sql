CREATE SCHEMA ledger;

-- One for each submission. The report holds codes and parameters, not messages.
CREATE TABLE ledger.verdicts (
    submission_id uuid PRIMARY KEY,
    accepted boolean NOT NULL,
    report jsonb NOT NULL,
    set_aside_reason text CHECK (set_aside_reason IS NULL OR NOT accepted),
    decided_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- Each accepted submission is its key's next revision. A withdrawal has no version and no offer.
CREATE TABLE ledger.revisions (
    day date NOT NULL,
    operator text NOT NULL,
    direction text NOT NULL,
    revision integer NOT NULL CHECK (revision > 0),
    version integer CHECK (version > 0),
    submission_id uuid NOT NULL UNIQUE REFERENCES ledger.verdicts,
    received_at timestamptz NOT NULL,
    sha256 text NOT NULL,
    counterparties text[] NOT NULL,
    offer bytea CHECK ((offer IS NULL) = (version IS NULL)), -- A ventanilla.v1.Offer.
    PRIMARY KEY (day, operator, direction, revision),
    UNIQUE (operator, direction, day, version)
);
CALL platform.shared_store_quickly('ledger.revisions', 'offer');

-- Validated submissions that came before an earlier one of their key had its verdict.
CREATE TABLE ledger.waiting (
    submission_id uuid PRIMARY KEY,
    key text NOT NULL,
    number bigint NOT NULL,
    event bytea NOT NULL
);
CREATE INDEX ON ledger.waiting (key, number);

CREATE TABLE ledger.seals (
    day date PRIMARY KEY,
    number integer NOT NULL UNIQUE,
    seal text NOT NULL
);

CREATE TABLE ledger.publications (
    day date PRIMARY KEY REFERENCES ledger.seals,
    published_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CALL platform.shared_make_append_only('ledger.verdicts');
CALL platform.shared_make_append_only('ledger.revisions');
CALL platform.shared_make_append_only('ledger.seals');
CALL platform.shared_make_append_only('ledger.publications');

-- Each key's last revision among those received by an instant.
CREATE FUNCTION ledger.latest(on_day date, as_of timestamptz)
RETURNS SETOF ledger.revisions LANGUAGE sql STABLE AS $$
    SELECT DISTINCT ON (operator, direction) *
    FROM ledger.revisions
    WHERE day = on_day AND received_at <= coalesce(as_of, 'infinity')
    ORDER BY operator, direction, revision DESC
$$;

-- A participant sees its own offers and its principals'. A null viewer sees them all.
CREATE FUNCTION ledger.may_see(viewer text, operator text, on_day date)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT viewer IS NULL OR registry.shared_acts_for(viewer, operator, on_day)
$$;

-- A file that merely names a participant is not that participant's to see.
CREATE FUNCTION ledger.may_see(viewer text, s intake.shared_submissions)
RETURNS boolean LANGUAGE sql STABLE AS $$
    SELECT viewer IS NULL OR s.sender = viewer
        OR s.is_authorised AND ledger.may_see(viewer, s.operator, s.day)
$$;

-- What other services may use.

CREATE VIEW ledger.shared_outcomes AS SELECT submission_id AS id, accepted FROM ledger.verdicts;

CREATE VIEW ledger.shared_waiting AS SELECT submission_id AS id FROM ledger.waiting;

CREATE FUNCTION ledger.shared_day_state(on_day date)
RETURNS TABLE (is_sealed boolean, is_published boolean) LANGUAGE sql STABLE AS $$
    SELECT EXISTS (SELECT FROM ledger.seals WHERE day = on_day),
           EXISTS (SELECT FROM ledger.publications WHERE day = on_day)
$$;

CREATE VIEW ledger.shared_verdicts AS
SELECT s.id, s.sender, s.day, s.operator, s.direction, v.accepted, v.report, own.version,
       earlier.submission_id AS replaces_id, earlier.version AS replaces_version,
       latest.submission_id AS in_force_id, latest.version AS in_force_version
FROM ledger.verdicts v
JOIN intake.shared_submissions s ON s.id = v.submission_id
LEFT JOIN ledger.revisions own ON own.submission_id = s.id
LEFT JOIN ledger.revisions earlier
    ON (earlier.day, earlier.operator, earlier.direction, earlier.revision)
     = (own.day, own.operator, own.direction, own.revision - 1)
LEFT JOIN LATERAL (
    SELECT submission_id, version FROM ledger.revisions r
    WHERE s.is_authorised AND (r.day, r.operator, r.direction) = (s.day, s.operator, s.direction)
    ORDER BY revision DESC LIMIT 1
) AS latest ON true;
