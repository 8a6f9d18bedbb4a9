-- name: sealable_days()
WITH unsealed AS MATERIALIZED (
    SELECT * FROM intake.shared_cutoffs c
    WHERE NOT EXISTS (SELECT FROM ledger.seals WHERE day = c.day))
SELECT day FROM unsealed
WHERE NOT EXISTS (
    SELECT FROM intake.shared_submissions s
    WHERE s.day = unsealed.day AND counts_for_day
      AND NOT EXISTS (SELECT FROM ledger.verdicts WHERE submission_id = s.id))
ORDER BY cutoff, day;

-- name: is_any_unsealed()$
SELECT EXISTS (SELECT FROM intake.shared_cutoffs c WHERE NOT EXISTS (SELECT FROM ledger.seals WHERE day = c.day));

-- name: seal(day)$
SELECT seal FROM ledger.seals WHERE day = :day;

-- name: last_seal()^
SELECT number, seal FROM ledger.seals ORDER BY number DESC LIMIT 1;

-- name: seals()
SELECT day, number, seal FROM ledger.seals ORDER BY number;

-- name: add_seal(day, number, seal)!
INSERT INTO ledger.seals VALUES (:day, :number, :seal);

-- name: submissions_in_time(day)
SELECT s.*, v.accepted, v.set_aside_reason
FROM intake.shared_submissions s LEFT JOIN ledger.verdicts v ON v.submission_id = s.id
WHERE day = :day AND counts_for_day
ORDER BY number;

-- name: file_and_offer(id)^
SELECT content, o.offer, contracts, counterparties
FROM intake.shared_files LEFT JOIN ledger.offers o USING (id)
LEFT JOIN ledger.revisions ON submission_id = id
WHERE id = :id;

-- name: publish(day)$
INSERT INTO ledger.publications (day) VALUES (:day) ON CONFLICT DO NOTHING RETURNING true;
