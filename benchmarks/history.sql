-- Copies the one sealed day to each of the days before it. Receipts and seals are copied as they
-- are, so they would not verify.
SET session_replication_role = replica;

CREATE TEMPORARY TABLE past AS
SELECT gen_random_uuid() AS id, s.id AS model, back, back * interval '1 day' AS ago
FROM intake.submissions s, generate_series(3, :days + 2) AS back;

INSERT INTO intake.submissions OVERRIDING SYSTEM VALUE
SELECT past.id, number + 1000 * (:days + 3 - back), action, sender, received_at - ago, day - back,
       operator, direction, gate - ago, is_authorised, profile_id, credentials_expire_at, receipt,
       sha256, content, unpacked_bytes
FROM past JOIN intake.submissions s ON s.id = model ORDER BY 2;

INSERT INTO validator.readings
SELECT id, contracts, other_rows, report, places, equipment, counterparties, only_confirms
FROM past JOIN validator.readings ON submission_id = model ORDER BY back DESC;

INSERT INTO ledger.verdicts
SELECT id, accepted, report, set_aside_reason, decided_at - ago
FROM past JOIN ledger.verdicts ON submission_id = model ORDER BY back DESC;

INSERT INTO ledger.revisions
SELECT day - back, operator, direction, revision, version, id, received_at - ago, sha256,
       counterparties, offer
FROM past JOIN ledger.revisions ON submission_id = model ORDER BY back DESC;

-- The model day is renumbered after its copies, and the horizon is where a sweep would leave it.
SELECT setval(pg_get_serial_sequence('intake.submissions', 'number'), 1000 * (:days + 2));
UPDATE intake.submissions SET number = DEFAULT WHERE id IN (SELECT model FROM past);
INSERT INTO intake.horizon (number) VALUES (1000 * (:days + 2))
ON CONFLICT (is_only) DO UPDATE SET number = excluded.number;

UPDATE registry.profiles SET loaded_at = loaded_at - :days * interval '1 day';

WITH model AS (SELECT * FROM ledger.seals ORDER BY day DESC LIMIT 1)
INSERT INTO ledger.seals
SELECT day - back, number + 10 + back, seal FROM model, generate_series(1, :days + 4) AS back
WHERE day - back <= current_date + 1
ON CONFLICT DO NOTHING;

INSERT INTO intake.cutoffs SELECT day, day - interval '8 hours' FROM ledger.seals
ON CONFLICT DO NOTHING;
