CREATE SCHEMA filings;

-- A file arrives in chunks. Until a submission names its upload it is nothing, and may be swept.
CREATE TABLE filings.uploads (
    id uuid PRIMARY KEY,
    started_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

CREATE TABLE filings.chunks (
    upload_id uuid NOT NULL REFERENCES filings.uploads ON DELETE CASCADE,
    number integer NOT NULL,
    data bytea NOT NULL,
    PRIMARY KEY (upload_id, number)
);
-- PostgreSQL's older compression is too slow for tables, and not every build has LZ4.
DO $$ BEGIN
    ALTER TABLE filings.chunks ALTER data SET COMPRESSION lz4;
EXCEPTION WHEN feature_not_supported THEN
    ALTER TABLE filings.chunks ALTER data SET STORAGE EXTERNAL;
END $$;

-- `form` and `period` are as the filer stated them. `number` orders a company's filings.
CREATE TABLE filings.submissions (
    id uuid PRIMARY KEY REFERENCES filings.uploads,
    number bigint GENERATED ALWAYS AS IDENTITY UNIQUE,
    company text NOT NULL,
    form text,
    period text,
    received_at timestamptz NOT NULL,
    receipt text NOT NULL
);
CREATE INDEX ON filings.submissions (company, number);

CREATE TABLE filings.idempotency_keys (
    sender text NOT NULL,
    key text NOT NULL,
    submission_id uuid NOT NULL REFERENCES filings.submissions,
    PRIMARY KEY (sender, key)
);

-- A submission is here until it has its verdict. Its event makes it `is_ready` for a worker.
CREATE TABLE filings.jobs (
    id uuid PRIMARY KEY REFERENCES filings.submissions,
    is_ready boolean NOT NULL DEFAULT false,
    failures integer NOT NULL DEFAULT 0
);

-- Versions count within a company, form and `subject`: the period, what a document refers to, or
-- nothing for a register. `tracked` has the supplies that a later version should not drop.
CREATE TABLE filings.verdicts (
    id uuid PRIMARY KEY REFERENCES filings.submissions,
    company text NOT NULL,
    form text,
    period text,
    subject text,
    version integer CHECK (version > 0),
    report jsonb NOT NULL,
    rows bigint NOT NULL,
    tracked text[] NOT NULL,
    is_revision boolean NOT NULL,
    changed_on date,
    due date,
    is_late boolean NOT NULL,
    constancia text CHECK ((constancia IS NULL) = (version IS NULL)),
    UNIQUE (company, form, subject, version)
);

-- An accepted filing's typed rows, as Parquet. The `line` in a part counts from `first_line`.
CREATE TABLE filings.parts (
    id uuid NOT NULL REFERENCES filings.verdicts,
    first_line bigint NOT NULL,
    rows integer NOT NULL,
    data bytea NOT NULL,
    PRIMARY KEY (id, first_line)
);
ALTER TABLE filings.parts ALTER data SET STORAGE EXTERNAL;

CREATE TABLE filings.code_lists (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    list text NOT NULL,
    valid_from date NOT NULL,
    codes jsonb NOT NULL,
    loaded_at timestamptz NOT NULL DEFAULT clock_timestamp()
);

-- What a company owes each month from `since` on, until a statement with a later `since`.
CREATE TABLE filings.duties (
    number integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    company text NOT NULL,
    since text NOT NULL,
    forms text[] NOT NULL
);

CALL platform.shared_make_append_only('filings.submissions');
CALL platform.shared_make_append_only('filings.idempotency_keys');
CALL platform.shared_make_append_only('filings.verdicts');
CALL platform.shared_make_append_only('filings.parts');
CALL platform.shared_make_append_only('filings.code_lists');
CALL platform.shared_make_append_only('filings.duties');

-- A chunk goes only with its upload, which cannot go once it has a receipt.
CREATE TRIGGER append_only BEFORE UPDATE OR TRUNCATE ON filings.chunks
FOR EACH STATEMENT EXECUTE FUNCTION platform.shared_refuse_change();
CREATE TRIGGER only_with_its_upload BEFORE DELETE ON filings.chunks
FOR EACH ROW WHEN (pg_trigger_depth() = 0) EXECUTE FUNCTION platform.shared_refuse_change();

CREATE VIEW filings.answers AS
SELECT s.id, s.number, s.company, s.received_at, s.receipt,
       coalesce(v.form, s.form) AS form, coalesce(v.period, s.period) AS period,
       v.subject, v.version, v.report, v.rows, v.is_revision, v.changed_on, v.due, v.is_late,
       v.constancia, earlier.id AS replaces_id, earlier.version AS replaces_version,
       latest.id AS in_force_id, latest.version AS in_force_version
FROM filings.submissions s
LEFT JOIN filings.verdicts v USING (id)
LEFT JOIN filings.verdicts earlier
    ON (earlier.company, earlier.form, earlier.subject, earlier.version)
     = (v.company, v.form, v.subject, v.version - 1)
LEFT JOIN LATERAL (
    SELECT id, version FROM filings.verdicts
    WHERE (company, form, subject) = (v.company, v.form, v.subject) AND version IS NOT NULL
    ORDER BY version DESC LIMIT 1
) AS latest ON true;

-- What other services may use.

CREATE VIEW filings.shared_in_force AS
SELECT DISTINCT ON (company, form, subject) id, company, form, period, version
FROM filings.verdicts
WHERE version IS NOT NULL
ORDER BY company, form, subject, version DESC;

CREATE VIEW filings.shared_parts AS SELECT id, first_line, rows, data FROM filings.parts;

-- A change with no date of its own counts from the day in Lima when it was received.
CREATE VIEW filings.shared_amendments AS
SELECT id, v.company, v.form, version, receipt::jsonb ->> 'action' = 'retire' AS retires,
       coalesce(changed_on, (received_at AT TIME ZONE INTERVAL '-5:00')::date) AS changed_on
FROM filings.verdicts v JOIN filings.submissions USING (id)
WHERE subject = '' AND version IS NOT NULL;
