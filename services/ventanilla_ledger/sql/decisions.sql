-- name: lock(name)!
SELECT pg_advisory_xact_lock(hashtextextended(:name, 0));

-- name: is_decided(id)$
SELECT EXISTS (SELECT FROM ledger.verdicts WHERE submission_id = :id);

-- name: follows_undecided(day, operator, direction, number)$
SELECT EXISTS (
    SELECT FROM intake.shared_submissions s
    WHERE day = :day AND operator = :operator AND direction = :direction
      AND is_authorised AND number < :number
      AND NOT EXISTS (SELECT FROM ledger.verdicts WHERE submission_id = s.id));

-- name: wait(id, key, number, event)!
INSERT INTO ledger.waiting VALUES (:id, :key, :number, :event) ON CONFLICT DO NOTHING;

-- name: take_next_waiting(key, id)^
-- `id` has just been decided. It too was waiting, if the operator has set it aside.
WITH decided AS (DELETE FROM ledger.waiting WHERE submission_id = :id)
DELETE FROM ledger.waiting
WHERE submission_id = (SELECT submission_id FROM ledger.waiting
                       WHERE key = :key AND submission_id <> :id ORDER BY number LIMIT 1)
RETURNING submission_id, event;

-- name: add_verdict(id, accepted, report, set_aside_reason)!
INSERT INTO ledger.verdicts (submission_id, accepted, report, set_aside_reason)
VALUES (:id, :accepted, :report, :set_aside_reason);

-- name: add_revision(day, operator, direction, id, received_at, sha256, counterparties, offer)^
INSERT INTO ledger.revisions
SELECT :day, :operator, :direction, coalesce(max(revision), 0) + 1,
       CASE WHEN :offer::bytea IS NOT NULL THEN coalesce(max(version), 0) + 1 END,
       :id, :received_at, :sha256, :counterparties, :offer
FROM ledger.revisions
WHERE day = :day AND operator = :operator AND direction = :direction
RETURNING day, operator, direction, revision, version, submission_id, received_at, sha256;

-- name: last_revision(day, operator, direction)^
SELECT * FROM ledger.revisions
WHERE day = :day AND operator = :operator AND direction = :direction
ORDER BY revision DESC LIMIT 1;

-- name: keys()
SELECT DISTINCT day, operator, direction FROM ledger.revisions ORDER BY day, operator, direction;

-- name: previous_day(days, operator, direction, as_of)$
SELECT offer
FROM (SELECT DISTINCT ON (day) day, offer FROM ledger.revisions
      WHERE operator = :operator AND direction = :direction AND received_at <= :as_of
        AND day = ANY(:days)
      ORDER BY day DESC, revision DESC) AS latest
WHERE offer IS NOT NULL
ORDER BY day DESC LIMIT 1;

-- name: counterparts(day, operator, direction, as_of)
SELECT offer FROM ledger.revisions r
WHERE day = :day AND direction <> :direction AND :operator = ANY(counterparties)
  AND revision = (SELECT max(revision) FROM ledger.revisions
                  WHERE (day, operator, direction) = (r.day, r.operator, r.direction)
                    AND received_at <= :as_of)
ORDER BY operator;

-- name: whole_registry(day, operator, as_of)^
WITH registered AS (SELECT * FROM registry.shared_equipment(:day, :as_of))
SELECT ARRAY(SELECT equipment FROM registered WHERE participant = :operator) AS own_equipment,
       ARRAY(SELECT equipment FROM registered) AS all_equipment,
       ARRAY(SELECT code FROM registry.shared_participants
             WHERE created_at <= :as_of) AS participants;

-- name: named_in_registry(day, operator, as_of, equipment, participants)^
WITH registered AS (
    SELECT * FROM registry.shared_equipment(:day, :as_of) WHERE equipment = ANY(:equipment))
SELECT ARRAY(SELECT equipment FROM registered WHERE participant = :operator) AS own_equipment,
       ARRAY(SELECT equipment FROM registered) AS all_equipment,
       ARRAY(SELECT code FROM registry.shared_participants
             WHERE code = ANY(:participants) AND created_at <= :as_of) AS participants;
