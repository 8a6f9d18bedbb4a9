-- A version points to the validator's reading. Only those stored by 0.1.0 have their own offer.
ALTER TABLE ledger.revisions DROP CONSTRAINT revisions_check;

CREATE VIEW ledger.offers AS
SELECT submission_id AS id, coalesce(r.offer, reading.offer) AS offer,
       coalesce(r.offer, reading.contracts) AS contracts,
       coalesce(octet_length(r.offer), reading.offer_bytes) AS offer_bytes
FROM ledger.revisions r LEFT JOIN validator.shared_readings reading ON reading.id = r.submission_id
WHERE version IS NOT NULL;

-- The submissions that waited here are still undecided, so the sweeper announces them again.
DROP VIEW ledger.shared_waiting;
DROP TABLE ledger.waiting;

-- A report may be long, so it leaves as text, to be parsed in the pool.
DROP VIEW ledger.shared_verdicts;
CREATE VIEW ledger.answers AS
SELECT s.id, s.sender, s.day, s.operator, s.direction, v.accepted, own.version,
       v.report::text AS report, jsonb_array_length(v.report -> 'findings') AS findings,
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
