-- The operator's decision on an amendment. One that is approved has a number and a signed document.
CREATE TABLE ledger.amendments (
    submission_id uuid PRIMARY KEY REFERENCES ledger.verdicts,
    day date NOT NULL,
    number integer,
    document text CHECK ((document IS NULL) = (number IS NULL)),
    actor text NOT NULL,
    reason text NOT NULL,
    UNIQUE (day, number)
);
CALL platform.shared_make_append_only('ledger.amendments');

CREATE VIEW ledger.shared_decided_amendments AS
SELECT submission_id AS id, number IS NOT NULL AS is_approved FROM ledger.amendments;
