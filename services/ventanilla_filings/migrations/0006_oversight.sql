-- What the regulator does about filings. Nothing here is ever changed.

CREATE TABLE filings.annulments (
    id uuid PRIMARY KEY REFERENCES filings.verdicts,
    actor text NOT NULL,
    reason text NOT NULL,
    at timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- With no company, it is for all. The latest day that applies holds.
CREATE TABLE filings.extensions (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    company text,
    form text NOT NULL,
    period text NOT NULL,
    due date NOT NULL
);

-- A filing of one of its `forms` answers it, if it has this `subject` or is of a register.
CREATE TABLE filings.observations (
    id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    company text NOT NULL,
    forms text[] NOT NULL,
    period text,
    subject text,
    submission_id uuid REFERENCES filings.submissions,
    discrepancy text,
    es text NOT NULL,
    en text NOT NULL
);
CREATE INDEX ON filings.observations (company);

CREATE TABLE filings.entries (
    number bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    observation integer NOT NULL REFERENCES filings.observations,
    act text NOT NULL CHECK (act IN ('raised', 'replied', 'filed', 'closed')),
    actor text NOT NULL,
    role text NOT NULL CHECK (role IN ('regulator', 'filer')),
    text text,
    due date,
    outcome text CHECK ((outcome IS NOT NULL) = (act = 'closed')),
    submission_id uuid REFERENCES filings.submissions,
    at timestamptz NOT NULL DEFAULT clock_timestamp()
);
CREATE INDEX ON filings.entries (observation, number);
CREATE UNIQUE INDEX ON filings.entries (observation) WHERE act = 'closed';

CALL platform.shared_make_append_only('filings.annulments');
CALL platform.shared_make_append_only('filings.extensions');
CALL platform.shared_make_append_only('filings.observations');
CALL platform.shared_make_append_only('filings.entries');

-- The filings that count: accepted, and not annulled.
CREATE VIEW filings.counting AS
SELECT * FROM filings.verdicts v
WHERE version IS NOT NULL AND NOT EXISTS (SELECT FROM filings.annulments WHERE id = v.id);

CREATE OR REPLACE VIEW filings.answers AS
SELECT s.id, s.number, s.company, s.received_at, s.receipt,
       coalesce(v.form, s.form) AS form, coalesce(v.period, s.period) AS period,
       v.subject, v.version, v.report, v.rows, v.is_revision, v.changed_on, v.due, v.is_late,
       v.constancia, earlier.id AS replaces_id, earlier.version AS replaces_version,
       latest.id AS in_force_id, latest.version AS in_force_version,
       a.actor AS annulled_by, a.at AS annulled_at, a.reason AS annulled_for
FROM filings.submissions s
LEFT JOIN filings.verdicts v USING (id)
LEFT JOIN filings.annulments a USING (id)
LEFT JOIN LATERAL (
    SELECT id, version FROM filings.verdicts e
    WHERE (company, form, subject) = (v.company, v.form, v.subject) AND version < v.version
      AND NOT EXISTS (SELECT FROM filings.annulments WHERE id = e.id AND at < s.received_at)
    ORDER BY version DESC LIMIT 1
) AS earlier ON true
LEFT JOIN LATERAL (
    SELECT id, version FROM filings.counting
    WHERE (company, form, subject) = (v.company, v.form, v.subject)
    ORDER BY version DESC LIMIT 1
) AS latest ON true;

-- What other services may use.

-- A register is what all its changes leave, so it differs whenever their count does.
CREATE OR REPLACE VIEW filings.shared_in_force AS
SELECT DISTINCT ON (company, form, subject) id, company, form, period, version,
       count(*) OVER (PARTITION BY company, form, subject) AS changes
FROM filings.counting
ORDER BY company, form, subject, version DESC;

CREATE OR REPLACE VIEW filings.shared_amendments AS
SELECT id, v.company, v.form, version, receipt::jsonb ->> 'action' = 'retire' AS retires,
       coalesce(changed_on, (received_at AT TIME ZONE INTERVAL '-5:00')::date) AS changed_on,
       EXISTS (SELECT FROM filings.annulments WHERE id = v.id) AS is_annulled
FROM filings.verdicts v JOIN filings.submissions USING (id)
WHERE subject = '' AND version IS NOT NULL;

CREATE VIEW filings.shared_observations AS
SELECT o.*, due, outcome,
       CASE WHEN outcome IS NOT NULL THEN 'closed'
            WHEN last_role = 'filer' THEN 'answered'
            WHEN due < (clock_timestamp() AT TIME ZONE INTERVAL '-5:00')::date THEN 'overdue'
            ELSE 'open' END AS status
FROM filings.observations o, LATERAL (
    SELECT max(due) AS due, max(outcome) AS outcome,
           (array_agg(role ORDER BY number DESC))[1] AS last_role
    FROM filings.entries e
    WHERE observation = o.id AND NOT EXISTS (SELECT FROM filings.annulments WHERE id = e.submission_id)
) AS so_far;
